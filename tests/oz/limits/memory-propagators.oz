%% options: --max-memory 8M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-propagators.oz:
declare X = {FD.decl} Y = {FD.decl} in for do X \=: Y end
