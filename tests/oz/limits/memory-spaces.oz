%% options: --max-memory 24M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-spaces.oz:
declare proc {Sink _} {Wait {Space.ask {Space.new Sink}}} end in {Sink _}
