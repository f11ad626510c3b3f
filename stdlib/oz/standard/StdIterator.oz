%% `x-oz://system/adt/Generator.ozf`: functions for `for X from F`, which end a loop by raising.
functor
export Concat Tails Count member:Each Keys Items Entries
define
   fun {Each List}
      Rest = {NewCell List}
   in
      fun {$} case @Rest of X|Later then Rest := Later X else raise generate end end end
   end

   fun {Concat Generators}
      Rest = {NewCell Generators}
      fun {Next}
         case @Rest of First|Later then try {First} catch _ then Rest := Later {Next} end else raise generate end end
      end
   in
      Next
   end

   fun {Tails List} {Each {StdGenerator.tails List}} end
   fun {Count From To By} {Each {StdGenerator.count From To By}} end
   fun {Keys Mapping} {Each {StdMapping.keys Mapping}} end
   fun {Items Mapping} {Each {StdMapping.items Mapping}} end
   fun {Entries Mapping} {Each {StdMapping.entries Mapping}} end
end
