%% options: --max-memory 8M
{Show for I in 1..500000 sum:Add do
   Record = {MakeRecord {VirtualString.toAtom label#I} [{Pow 10 30} + I]}
in
   {Add {Width Record}}
end}
