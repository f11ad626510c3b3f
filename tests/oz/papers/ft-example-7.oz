%% Müller, Niehren and Podelski, example 7: likewise for homogeneous trees.
\insert 'parts/verdicts.oz'
declare
X = {FT.term unit(f:X g:X)}  Y = {FT.term a(f:Y g:Y)}  Z = {FT.term unit(f:Z g:Z)}
in {FT.leq X Y} {Ask proc {$} {FT.leq Y X} end} {Ask proc {$} {FT.leq X Z} end}
