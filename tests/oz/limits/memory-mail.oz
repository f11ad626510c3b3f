%% options: --max-memory 20M
%% exit: 4
%% stderr: memory limit
%% A sender outruns a reader that keeps its stream and never looks at it.
declare
Sleeper = {VM.getPort {VM.new functor import VM export Stream define Stream = {VM.getStream} {Delay 1000000} {Wait Stream} end}}
Text = {ByteString.make {Map {List.number 1 10000 1} fun {$ _} &a end}}
for while:true do {Send Sleeper Text} end
