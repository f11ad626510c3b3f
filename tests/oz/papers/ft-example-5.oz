%% Müller, Niehren and Podelski, example 5: the closure ends on cycles.
\insert 'parts/verdicts.oz'
declare
X Y in {FT.feature X f X} {FT.leq X Y} {FT.feature Y f Y} {Show {FT.least Y}} {Ask proc {$} {FT.finite X} end}
