functor
export Split
define
   fun {Split Text}
      Letters = {Map Text fun {$ C} if {Char.isAlpha C} then {Char.toLower C} else &. end end}
   in
      for Word in {String.tokens Letters &.} collect:Collect do
         if Word \= nil then {Collect {StringToAtom Word}} end
      end
   end
end
