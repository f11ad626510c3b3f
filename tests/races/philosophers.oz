%% Five philosophers each take the left fork first.
declare
IsMended = {Application.getArgs plain} \= nil
Forks = {Record.map {MakeTuple forks 5} fun {$ _} {NewLock} end}
fun {Dine I}
   J = I mod 5 + 1
   A#B = if IsMended then {Min I J}#{Max I J} else I#J end
in
   thread lock Forks.A then lock Forks.B then unit end end end
end
{ForAll {Map [1 2 3 4 5] Dine} Wait}
{Show done}
