%% options: --timeout 0.2
%% exit: 4
%% stderr: time limit
%% stderr: time-loop.oz:6:
declare
proc {Spin} {Spin} end
{Spin}
