%% `x-oz://system/String.ozf`
functor
export Make length:Size ToInt ToFloat ToAtom Capitalize Split SplitAtMost Lstrip Rstrip Strip Replace ReplaceAtMost
define
   [Make Size ToInt ToFloat ToAtom] = [VirtualString.toString Length StringToInt StringToFloat StringToAtom]

   fun {Capitalize Text} case Text of First|Rest then {Char.toUpper First}|Rest else Text end end

   fun {Lstrip Text Characters}
      {List.dropWhile Text if Characters == unit then Char.isSpace else fun {$ Character} {Member Character Characters} end end}
   end

   fun {Rstrip Text Characters} {Reverse {Lstrip {Reverse Text} Characters}} end
   fun {Strip Text Characters} {Rstrip {Lstrip Text Characters} Characters} end

   %% What follows a separator at the start of a text, or `false`.
   fun {After Text Separator}
      if Separator == unit then {Char.isSpace Text.1} andthen {Lstrip Text unit}
      else {List.isPrefix Separator Text} andthen {List.drop Text {Length Separator}}
      end
   end

   %% A negative count is no limit.
   fun {SplitAtMost Text Separator Count}
      fun {Cut Rest Part Left}
         if Left == 0 orelse Rest == nil then [{Append {Reverse Part} Rest}]
         elsecase (Separator \= nil orelse Part \= nil) andthen {After Rest Separator}
         of false then {Cut Rest.2 Rest.1|Part Left}
         [] Later then {Reverse Part}|{Cut Later nil Left-1}
         end
      end
   in
      if Text == nil then nil else {Cut Text nil Count} end
   end

   fun {Split Text Separator} {SplitAtMost Text Separator ~1} end

   fun {ReplaceAtMost Text Old New Count}
      case {Reverse {SplitAtMost Text Old Count}} of nil then nil
      [] Last|Earlier then {FoldL Earlier fun {$ Later Part} {Append Part {Append New Later}} end Last}
      end
   end

   fun {Replace Text Old New} {ReplaceAtMost Text Old New ~1} end
end
