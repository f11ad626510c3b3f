%% A body that only `top` can satisfy is not a contradiction, so its rule does not follow from nothing.
declare
Base = {DF.new "a : a. m : m."}
fun {Verdict Rule} case {Space.askVerbose {Space.new proc {$ _} {DF.tell Base Rule} end}} of suspended(_) then open [] Other then Other end end
{Show {Map ["X[m] :- X[m@(top) => a]." "X[m] :- top : X." "X : top :- top : X." "X[m] :- top : X, X : a."] Verdict}}
