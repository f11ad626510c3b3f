%% `x-oz://system/adt/Dictionary.ozf`
functor
export new:Make NewFromRecord
define
   fun {Wrap Items}
      dictionary(get:fun {$ Key} Items.Key end
                 put:proc {$ Key X} Items.Key := X end
                 condGet:fun {$ Key Default} {Dictionary.condGet Items Key Default} end
                 reset:proc {$} {Dictionary.removeAll Items} end
                 keys:fun {$} {Dictionary.keys Items} end
                 items:fun {$} {Dictionary.items Items} end
                 entries:fun {$} {Dictionary.entries Items} end
                 isEmpty:fun {$} {Dictionary.isEmpty Items} end
                 remove:proc {$ Key} {Dictionary.remove Items Key} end
                 member:fun {$ Key} {Dictionary.member Items Key} end
                 clone:fun {$} {Wrap {Dictionary.clone Items}} end
                 toRecord:fun {$ Name} {Dictionary.toRecord Name Items} end)
   end

   fun {Make} {Wrap {NewDictionary}} end
   fun {NewFromRecord Fields} {Wrap {Record.toDictionary Fields}} end
end
