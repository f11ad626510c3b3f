%% Two withdrawals both see that there is enough.
declare
IsMended = {Application.getArgs plain} \= nil
proc {Together P Q} A B in thread {P} A = unit end thread {Q} B = unit end {Wait A} {Wait B} end
class Account
   prop locking
   attr balance:100
   meth init skip end
   meth balance($) lock @balance end end
   meth take(N) lock balance := @balance - N end end
   meth takeIfCovered(N) lock if @balance >= N then {self take(N)} end end end
end
A = {New Account init}
proc {Withdraw} if IsMended then {A takeIfCovered(70)} elseif {A balance($)} >= 70 then {A take(70)} end end
{Together Withdraw Withdraw}
{Show {A balance($)}}
