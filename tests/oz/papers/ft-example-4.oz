%% Müller, Niehren and Podelski, example 4: the occurs check.
\insert 'parts/verdicts.oz'
declare
in for Check in [proc {$ _} skip end FT.finite] do {Try proc {$} X Y in {Check X} {FT.feature X f Y} {FT.leq X Y} end} end
