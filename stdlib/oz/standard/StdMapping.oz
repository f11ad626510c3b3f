%% `x-oz://system/Mapping.ozf`: records, dictionaries and arrays alike.
functor
export get:Select put:Change condGet:Fallback condSelect:Fallback Is IsMutable Items toList:Items Keys arity:Keys Entries
   toListInd:Entries Clone exchange:Swap ToRecord
define
   fun {Select Mapping Key} Mapping.Key end
   proc {Change Mapping Key X} Mapping.Key := X end
   fun {Fallback Mapping Key Default} {CondSelect Mapping Key Default} end
   proc {Swap Mapping Key ?Old New} Old = Mapping.Key := New end
   fun {IsMutable X} {IsDictionary X} orelse {IsArray X} end
   fun {Is X} {IsRecord X} orelse {IsMutable X} end

   fun {ToRecord Name Mapping}
      if {IsDictionary Mapping} then {Dictionary.toRecord Name Mapping}
      elseif {IsArray Mapping} then {Array.toRecord Name Mapping}
      else {Adjoin Mapping Name}
      end
   end

   fun {Items Mapping} {Record.toList {ToRecord mapping Mapping}} end
   fun {Keys Mapping} {Arity {ToRecord mapping Mapping}} end
   fun {Entries Mapping} {Record.toListInd {ToRecord mapping Mapping}} end

   fun {Clone Mapping}
      if {IsDictionary Mapping} then {Dictionary.clone Mapping} elseif {IsArray Mapping} then {Array.clone Mapping} else Mapping end
   end
end
