%% `x-oz://system/adt/Stack.ozf`
functor
export new:Make NewFromList
define
   fun {NewFromList Items} {StdPile.make stack Items} end
   fun {Make} {NewFromList nil} end
end
