%% options: --max-memory 12M
%% Trees that nobody can reach are collected, and so are the patterns of guards that were taken. What a live tree is
%% ordered with stays.
declare
Kept = {FT.term unit}
{FT.leq {FT.term wine(year:{FT.term old})} Kept}
fun {Churn Count}
   for I in 1..Count sum:Add do Tree = {FT.term a(left:_ right:{FT.term b})} in
      {FT.leq Tree _} {FT.finite Tree}
      {Add cond {FT.leq {FT.term wine(year:_)} Kept} then 1 else 0 end}
   end
end
{Show {Churn 40000}}
{Show {SearchAll fun {$} {Churn 20000} end}}
{Show {FT.least Kept}}
