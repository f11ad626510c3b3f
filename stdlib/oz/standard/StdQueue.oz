%% `x-oz://system/adt/Queue.ozf`
functor
export new:Make NewFromList
define
   fun {NewFromList Items} {StdPile.make queue Items} end
   fun {Make} {NewFromList nil} end
end
