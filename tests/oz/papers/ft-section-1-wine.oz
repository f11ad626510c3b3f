%% Müller, Niehren and Podelski, section 1: a tree is below one with more information.
\insert 'parts/verdicts.oz'
declare
Less = {FT.term wine(color:_ estate:{FT.term unit(name:{FT.term loosen})})}
More = {FT.term unit(color:{FT.term white} estate:{FT.term unit(region:{FT.term mosel})})}
in
{FT.leq Less More} {Show {FT.least More}}
for X in [Less More] do {Ask proc {$} X = {FT.term wine(estate:{FT.term unit(region:_)})} end} end
