%% options: --timeout 0.4
%% exit: 4
%% stderr: time limit
%% stderr: --> time-power.oz:
{Show {Pow 3 1000000000} > 0}
