%% A thread spins until a turn comes that another may already have passed on.
declare
IsMended = {Application.getArgs plain} \= nil
proc {Together P Q} A B in thread {P} A = unit end thread {Q} B = unit end {Wait A} {Wait B} end
Turn = {NewCell 0}
proc {Pass} Turn := 1 Turn := 2 end
proc {Await} if (if IsMended then @Turn < 1 else @Turn \= 1 end) then {Await} end end
{Together Await Pass}
{Show done}
