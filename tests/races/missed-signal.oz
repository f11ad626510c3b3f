%% The signal comes between the test and the wait.
declare
IsMended = {Application.getArgs plain} \= nil
proc {Together P Q} A B in thread {P} A = unit end thread {Q} B = unit end {Wait A} {Wait B} end
Ready = {NewCell false}
Sleeper = {NewCell nobody}
proc {Await} Bell in
   if IsMended then Sleeper := bell(Bell) if {Not @Ready} then {Wait Bell} end
   elseif {Not @Ready} then Sleeper := bell(Bell) {Wait Bell}
   end
end
proc {Signal} Ready := true case @Sleeper of bell(Bell) then Bell = unit else skip end end
{Together Await Signal}
{Show done}
