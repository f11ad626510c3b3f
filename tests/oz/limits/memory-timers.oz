%% options: --max-memory 24M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-timers.oz:
for do _ = {Alarm 1000000} end
