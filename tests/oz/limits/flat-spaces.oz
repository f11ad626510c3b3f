%% options: --max-memory 8M
declare X in
for I in 1..1000000 do {Wait {Space.askVerbose {Space.new proc {$ _} X = I end}}} end
{Show {IsFree X}}
