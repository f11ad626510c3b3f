%% Müller, Niehren and Podelski, example 8: a feature needs support from both sides.
\insert 'parts/verdicts.oz'
declare
X Y
Guard = {Watch proc {$} {FT.feature X f Y} end}
in {FT.feature X f X} {FT.leq Y X} {Show {Verdict Guard}} {FT.leq X Y} {Show {Verdict Guard}}
