%% options: --timeout 0.4
%% exit: 4
%% stderr: time limit
%% stderr: --> time-sleep.oz:
{Delay 1000000}
