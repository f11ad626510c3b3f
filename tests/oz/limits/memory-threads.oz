%% options: --max-memory 24M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-threads.oz:
declare proc {Spawn X} thread {Wait X} end {Spawn X} end in {Spawn _}
