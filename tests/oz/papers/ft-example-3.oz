%% Müller, Niehren and Podelski, example 3: compatibility decomposes.
\insert 'parts/verdicts.oz'
declare
in {Try proc {$} Z X = {FT.term a(g:X)} in {FT.leq X Z} {FT.leq {FT.term unit(g:{FT.term b})} Z} end}
