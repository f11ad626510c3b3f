%% options: --max-memory 8M
%% Guards that nothing can wake go, with the threads that wait for them. One that a live variable leads to stays.
declare Live Woken = thread cond Live = 1 then woken end end in
for _ in 1..200000 do X in thread cond X = 1 then skip else skip end end {Thread.preempt {Thread.this}} end
Live = 1
{Wait Woken} {Show Woken}
