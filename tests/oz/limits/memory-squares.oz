%% options: --max-memory 2M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-squares.oz:
declare proc {Square N} {Square N * N} end in {Square 3}
