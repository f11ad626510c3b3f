%% options: --max-memory 24M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-frames.oz:
declare Base = {DF.new "X[near ->> Y] :- X : thing, Y : thing."} in for I in 1;I + 1 do {DF.tell Base "t"#I#" : thing."} end
