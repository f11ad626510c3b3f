%% exit: 3
%% stderr: this thread waits for `Open`
%% A long `==` that waits is kept as a trial. It must behave as a short one does.
declare
fun {Long Tail} {Append {List.number 1 200 1} Tail} end
fun {Test A B} thread try {Long A} == {Long B} catch E then caught(E) end end end
proc {See X} {Wait X} {Show X} end
proc {Settle} {Delay 5} end

local A B Same = {Test [A B] [B 1]} in {Settle} A = B {Settle} {Show {IsDet Same}} B = 1 {See Same} end
local A B Same = {Test [A B] [1 2]} in {Settle} B = 3 {See Same} end
local A Same = {Test [!!A] [f(1)]} in {Settle} A = f(1) {See Same} end
local A Same = {Test [A] [1]} in {Settle} A = {Value.failed boom} {See Same} end
local A Same = {Test [A] [7]} in {Settle} A :: 0#5 {See Same} end
{See {Test {ByNeed fun {$} 1|{ByNeed fun {$} nil end} end} [1]}}

%% It is cloned with its space, and one that its thread has left does not keep that space unstable.
{Show {SearchAll fun {$} A Same = {Test [A] [1]} in A = choice 1 [] 2 end Same end}}
local
   Global
   fun {Script}
      Tester
   in
      thread Tester = {Thread.this} try _ = {Long Global} == {Long nil} catch stop then skip end end
      {Thread.preempt {Thread.this}}
      {Thread.injectException Tester stop}
      done
   end
in
   {Show {SearchAll Script}}
end
declare Open
{Show {Long Open} == {Long nil}}
