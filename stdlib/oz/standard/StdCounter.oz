%% `x-oz://system/adt/Counter.ozf`
functor
export new:Make NewFromInt
define
   fun {NewFromInt First}
      Content = {StdCell.new First}
      fun {Update Change} Old New in {Content.getPut Old New} New = {Change Old} Old end
   in
      {Adjoin Content counter(next:fun {$} {Update fun {$ Old} Old+1 end} end
                              plus:proc {$ Amount} _ = {Update fun {$ Old} Old+Amount end} end
                              times:proc {$ Factor} _ = {Update fun {$ Old} Old*Factor end} end
                              clone:fun {$} {NewFromInt {Content.get}} end)}
   end

   fun {Make} {NewFromInt 1} end
end
