%% A weak dictionary finalizes its entries even if only its stream is still in use.
declare
Kept = {NewCell 0}
local Expired Table = {NewWeakDictionary Expired} in
   Table.kept := Kept
   Table.lost := {NewCell 1}
   {System.gcDo}
   {Show Expired.1.1#@(Expired.1.2)#{IsDet Expired.2}#@Kept}
end
local Done in
   {Finalize.register {NewCell gone} proc {$ C} Done = @C end}
   {System.gcDo}
   {Wait Done}
   {Show Done}
end
