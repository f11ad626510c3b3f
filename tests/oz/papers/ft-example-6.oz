%% Müller, Niehren and Podelski, example 6: with endless features and labels, no disjunct is entailed, and all can be denied.
\insert 'parts/verdicts.oz'
declare
Z  X = {FT.term unit(f:Z g:Z)}  Y = {FT.term unit(f:Z g:Z)}
Denials = [{Watch proc {$} {FT.label X a} end} {Watch proc {$} {FT.label X b} end} {Watch proc {$} {FT.leq X Y} end}]
in {Show {Map Denials Verdict}} {FT.label X c} {FT.label Y d} {Show {Map Denials Verdict}}
