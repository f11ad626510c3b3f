%% options: --keep-going
%% exit: 1
%% stderr: keep-going.oz:6:7
declare A = 1
declare
{Show Nobody}
declare
{Show A}
