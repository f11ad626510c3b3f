%% options: --max-memory 24M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-array.oz:
{Show {NewArray 1 {Pow 10 12} 0}}
