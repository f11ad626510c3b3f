%% options: --max-memory 24M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-orderings.oz:9:
%% The last constraint alone orders four million pairs.
declare Low High in
for _ in 1..1000 do {FT.leq _ Low} end
for _ in 1..4000 do {FT.leq High _} end
{FT.leq Low High}
