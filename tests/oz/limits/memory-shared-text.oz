%% options: --max-memory 24M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-shared-text.oz:
declare fun {Double N X} if N == 0 then X else {Double N - 1 X#X} end end in {Show {VirtualString.length {VirtualString.toAtom {Double 60 a}}}}
