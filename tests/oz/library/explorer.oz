declare
proc {Script Root} X Y in Root = X#Y  [X Y] ::: 0#3  X + Y =: 3  X \=: 1  {FD.distribute naive [X Y]} end
{ExploreOne Script}
{ExploreAll Script}
{ExploreBest Script proc {$ Old New} New.1 >: Old.1 end}
{Explorer.object all(proc {$ _} fail end)}
