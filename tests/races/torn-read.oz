%% A reader sees one half of a transfer.
declare
IsMended = {Application.getArgs plain} \= nil
proc {Together P Q} A B in thread {P} A = unit end thread {Q} B = unit end {Wait A} {Wait B} end
Accounts = {NewArray 1 2 50}
Guard = {NewLock}
proc {Move} lock Guard then Accounts.1 := Accounts.1 - 10 Accounts.2 := Accounts.2 + 10 end end
proc {Total} {Show Accounts.1 + Accounts.2} end
{Together Move proc {$} if IsMended then lock Guard then {Total} end else {Total} end end}
