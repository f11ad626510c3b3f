%% `x-oz://system/adt/Cell.ozf`
functor
export new:Make
define
   fun {Make First}
      Content = {NewCell First}
   in
      cell(get:fun {$} @Content end put:proc {$ X} Content := X end getPut:proc {$ Old New} Old = Content := New end
           clone:fun {$} {Make @Content} end)
   end
end
