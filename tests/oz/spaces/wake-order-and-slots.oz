%% Guards that one tell decides wake their threads in one order, whichever slots a collection has freed for them.
declare
fun {Order Between}
   X Log = {NewCell nil}
   Held = {NewCell {Map {MakeList 5} fun {$ _} {Space.new proc {$ _} skip end} end}}
in
   for I in 1..6 do
      thread cond X = 1 then Log := I|@Log end end
      {Delay 1}
      if I == 3 then Held := nil {Between} end
   end
   X = 1
   {Delay 1}
   @Log
end
{System.gcDo}
{Show {Order proc {$} skip end}}
{Show {Order System.gcDo}}
