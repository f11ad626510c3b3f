%% options: --timeout 0.4
%% exit: 4
%% stderr: time limit
%% stderr: --> time-one-propagator.oz:
declare
Tasks = {List.number 1 5000 1}
Starts = {FD.record starts Tasks 0#100000}
Threes = {Record.map Starts fun {$ _} 3 end}
in
{Schedule.cumulativeEF [Tasks] Starts Threes Threes [4]}
