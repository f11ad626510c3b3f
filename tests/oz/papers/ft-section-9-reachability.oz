%% Müller, Niehren and Podelski, section 9.1: what is reachable over a path is in the least solution.
\insert 'parts/verdicts.oz'
declare
U  Y = {FT.term a}  X = {FT.term unit(f:U g:Z)}  Z = {FT.term b(f:X)}
in
{FT.leq X Y} {Show {FT.least Y}}
{Ask proc {$} X = {FT.term unit(g:{FT.term unit(f:{FT.term unit(g:{FT.term b})})})} end}
