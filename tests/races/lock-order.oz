%% Two threads take two locks in different orders.
declare
IsMended = {Application.getArgs plain} \= nil
proc {Together P Q} A B in thread {P} A = unit end thread {Q} B = unit end {Wait A} {Wait B} end
[Left Right] = [{NewLock} {NewLock}]
proc {Both A B} lock A then lock B then skip end end end
{Together proc {$} {Both Left Right} end proc {$} if IsMended then {Both Left Right} else {Both Right Left} end end}
{Show done}
