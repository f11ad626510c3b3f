%% Müller, Niehren and Podelski, example 2: upper bounds need not be compatible.
\insert 'parts/verdicts.oz'
declare
in
{Try proc {$} Z in {FT.leq {FT.term a} Z} {FT.leq {FT.term b} Z} end}
{Try proc {$} Z in {FT.leq Z {FT.term a}} {FT.leq Z {FT.term b}} end}
local X = {FT.term unit} Y = {FT.term unit} in {Ask proc {$} Z in {FT.leq Z X} {FT.leq Z Y} end} end
