%% Two threads read a counter before either has written it.
declare
IsMended = {Application.getArgs plain} \= nil
proc {Together P Q} A B in thread {P} A = unit end thread {Q} B = unit end {Wait A} {Wait B} end
Count = {NewCell 0}
proc {Add}
   if IsMended then Old New in {Exchange Count Old New} New = Old + 1
   else
      Old = @Count   % first
   in
      Count := Old + 1   % second
   end
end
{Together Add Add}
{Show @Count}
