declare
class Counter attr n:0 meth init skip end meth add(By) n := @n + By end end
fun lazy {From N} N|{From N + 1} end
fun {Sum Items} case Items of nil then 0 [] Item|Rest then Item + {Sum Rest} end end
X Y Cell = {NewCell f(X Y)} Thing = {New Counter init} Digit = {FD.int 0#9}
thread
   cond X = g(Y) then {Show entailed} else {Show disentailed} end
end
thread {Delay 5} Y = {Sum {List.take {From 1} 3}} end
X = g(6)
try {Thing add(X)} catch _ then {Thing add(1)} end
{Show {SearchAll fun {$} Own in choice Own = 1 [] fail [] Own = Cell end Own end}}
Digit >: Y
raise done(Digit) end
