%% options: --sandbox --max-memory 40M
%% exit: 4
%% stderr: memory limit
%% Calls of `VM.map` at the same time do not each get the whole limit.
declare
fun {Hoard _} Kept = {MakeTuple t 300000} in {Delay 3000} {Width Kept} end
Results = for _ in 1..40 collect:Add do {Add thread {VM.map [1] Hoard} end} end
{ForAll Results Wait}
{Show survived}
