%% options: --max-memory 24M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-power.oz:
{Show {Pow 10 {Pow 10 12}}}
