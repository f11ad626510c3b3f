%% Two delays of one length are taken to end in the order that they began.
declare
IsMended = {Application.getArgs plain} \= nil
proc {Together P Q} A B in thread {P} A = unit end thread {Q} B = unit end {Wait A} {Wait B} end
First
{Together proc {$} {Delay 60000} {Show one} First = unit end
          proc {$} {Delay 60000} if IsMended then {Wait First} end {Show two} end}
