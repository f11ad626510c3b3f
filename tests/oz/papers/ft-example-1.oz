%% Müller, Niehren and Podelski, example 1: lower bounds are compatible.
\insert 'parts/verdicts.oz'
declare
X Y Z in {FT.leq X Z} {FT.leq Y Z} {Ask proc {$} {FT.compatible X Y} end}
