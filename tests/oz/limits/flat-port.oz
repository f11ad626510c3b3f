%% options: --max-memory 8M
declare
fun {NewServer} Stream in thread for N#Answer in Stream do Answer = N + 1 end end {NewPort Stream} end
Server = {NewServer}
in
{Show for I in 1..500000 sum:Add do {Add {SendRecv Server I} - I} end}
