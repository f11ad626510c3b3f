%% options: --max-memory 8M
%% exit: 4
%% stderr: memory limit
%% stderr: memory-recursion.oz:6:
declare
fun {Down N} 1 + {Down N+1} end
{Show {Down 0}}
