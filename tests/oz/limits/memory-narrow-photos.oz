%% options: --sandbox --max-memory 24M
%% exit: 4
%% stderr: memory limit
%% An image without columns still has rows.
declare
Images = for _ in 1..400 collect:Add do {Add {QTk.newImage photo(data:"P5 0 32768 255 ")}} end
{System.gcDo}
{Show {Length Images}}
