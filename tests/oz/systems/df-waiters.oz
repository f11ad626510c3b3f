%% A waiting question or guard hears of whatever could decide it, by whichever way that comes.
\insert '../papers/parts/verdicts.oz'
declare
%% Tells each text in turn, and shows after how many the question had its answer.
proc {Answered Goal Texts}
   Base = {DF.new nil}
   Answer = thread {DF.ask Base Goal} end
   fun {Count Rest Told}
      {Delay 2}
      if {IsDet Answer} then Told elsecase Rest of Text|More then {DF.tell Base Text} {Count More Told + 1} else never end
   end
in
   {Show {Count Texts 0}}
end
{Answered "a : d" ["a : b." "c : d." "x : d." "b : c." "y : z."]}
{Answered "X[p], X[q]" ["a[p]." "b[q]." "a = b."]}
{Answered "a[m -> 1]" ["b[m -> 1]." "c[f -> a]." "c[f -> b]."]}
{Answered "o[m => t]" ["s[m => u]." "u : t." "o : s."]}
{Answered "a[q]" ["a[p]." "X[q] :- X[p]."]}
{Answered "X[p], X[q]" [{FoldL {List.number 1 300 1} fun {$ Text I} Text#" o"#I#"[p]." end nil} "o300[q]."]}

%% A guard's own facts meet later ones from above, and a rule is entailed by one that says more.
declare
Base = {DF.new "dog : animal."}
Supposed = {Watch proc {$} {DF.tell Base "rex[owner -> ann]."} _ = {DF.ask Base "ann[happy]"} {Show derived} end}
General = {Watch proc {$} {DF.tell Base "X[eats] :- X : dog."} end}
Clashing = {Watch proc {$} {DF.tell Base "rex[boss -> top]."} end}
{Show {Map [Supposed General Clashing] Verdict}}
{DF.tell Base "P[happy] :- D[owner -> P], D : dog. X[eats] :- X : animal."}
{DF.tell Base "rex : dog[boss -> ann]."}
{Show {Map [Supposed General Clashing] Verdict}}
{DF.tell Base "rex[owner -> ann]."}
{Show {Verdict Supposed}}
