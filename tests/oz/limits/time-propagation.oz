%% options: --timeout 0.4
%% exit: 4
%% stderr: time limit
%% stderr: --> time-propagation.oz:
declare X = {FD.decl} Y = {FD.decl} in {FD.times X 1 Y} X <: Y
