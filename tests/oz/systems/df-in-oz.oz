%% exit: 1
\insert '../papers/parts/verdicts.oz'
declare
Base = {DF.new "tom : cat. X[pet] :- X : cat."}
Guard = {Watch proc {$} {DF.tell Base "rex[pet]."} end}
in
{Show {Verdict Guard}#{DF.query Base "X[pet]"}}
{DF.tell Base "rex : cat."}
{Show {Verdict Guard}}
{DF.tell Base "Who[price@Year -> "#3#".5]."#with('Who':'it\'s. odd' 'Year':~2)}
{Show {DF.query Base "?- X[price@Y -> Z]."}}
try {DF.tell Base "ann : cat. top = tom."} catch failure(...) then {Show {DF.query Base "ann : cat"}} end
{Show {SearchAll fun {$} Own = {DF.new "a : b."} in {DF.tell Own choice "b : c." [] "b : d." end} {DF.query Own "a : S"} end}}
declare {DF.tell Base "a[f -> top].\n a[f -> b]."}
declare {DF.tell Base "a[f -> ]."}
declare {DF.tell Base "X[f] :- a : b."}
declare _ = {DF.ask Base "nobody : cat"}
