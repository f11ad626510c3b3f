%% A flag is bound before the data that it stands for.
declare
IsMended = {Application.getArgs plain} \= nil
proc {Together P Q} A B in thread {P} A = unit end thread {Q} B = unit end {Wait A} {Wait B} end
Flag Data
{Together proc {$} if IsMended then Data = 42 Flag = unit else Flag = unit Data = 42 end end
          proc {$} if {IsDet Flag} andthen {IsFree Data} then {Show half} end end}
{Show Data}
