%% options: --max-memory 24M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-tuple.oz:
{Show {MakeTuple t {Pow 10 12}}}
