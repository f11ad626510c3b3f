%% options: --timeout 0.4
%% exit: 4
%% stderr: time limit
%% stderr: --> time-shared-text.oz:
declare fun {Double N X} if N == 0 then X else {Double N - 1 X#X} end end in {Show {VirtualString.length {Double 60 nil}}}
