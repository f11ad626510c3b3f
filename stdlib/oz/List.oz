%% Lists. Each function takes its input as it arrives and gives its output as early as it can, so all work on streams.
functor
export
   is:IsList make:MakeList Append Member Length Nth Subtract Sub Reverse Sort Merge Flatten WithTail number:Numbers
   Take Drop TakeDrop Last Zip IsPrefix Map MapInd FoldL FoldR FoldLInd FoldRInd FoldLTail FoldRTail FoldLTailInd
   FoldRTailInd ForAll ForAllInd ForAllTail ForAllTailInd All AllInd AllTail AllTailInd
   Some SomeInd Filter FilterInd Partition
   PartitionInd TakeWhile DropWhile TakeDropWhile TakeWhileInd DropWhileInd TakeDropWhileInd
define
   %% `{List.is X ?Bool}`: whether a value is a list that ends in `nil`.
   fun {IsList X}
      case X of _|Rest then {IsList Rest} else X == nil end
   end

   %% `{List.withTail Count Tail ?Xs}`: some new variables in front of `Tail`.
   fun {WithTail Count Tail}
      if Count > 0 then _|{WithTail Count-1 Tail} else Tail end
   end

   %% `{List.make Count ?Xs}`: a list of new variables.
   fun {MakeList Count} {WithTail Count nil} end

   %% `{List.number From To Step ?Xs}`: the integers from one to another, in steps.
   fun {Numbers From To Step}
      fun {Up I} if I > To then nil else I|{Up I+Step} end end
      fun {Down I} if I < To then nil else I|{Down I+Step} end end
   in
      if Step > 0 then {Up From} else {Down From} end
   end

   %% `{List.append Xs Ys ?Zs}`: one list after another.
   fun {Append Xs Ys}
      case Xs of nil then Ys [] X|Xr then X|{Append Xr Ys} end
   end

   %% `{List.member X Xs ?Bool}`: whether some item equals `X`.
   fun {Member X Ys}
      case Ys of nil then false [] Y|Yr then X == Y orelse {Member X Yr} end
   end

   local
      fun {Count Xs N} case Xs of nil then N [] _|Xr then {Count Xr N+1} end end
      fun {Onto Xs Ys} case Xs of nil then Ys [] X|Xr then {Onto Xr X|Ys} end end
   in
      %% `{List.length Xs ?Count}`: the number of items.
      fun {Length Xs} {Count Xs 0} end
      %% `{List.reverse Xs ?Ys}`: the items from last to first.
      fun {Reverse Xs} {Onto Xs nil} end
   end

   %% `{List.nth Xs Position ?X}`: the item at a position, from 1.
   fun {Nth Xs I}
      case Xs of X|Xr andthen I > 0 then
         if I == 1 then X else {Nth Xr I-1} end
      else raise failure(debug:d(info:[because('`Nth` is given a position at which the list has no item')] stack:nil)) end
      end
   end

   %% `{List.last Xs ?X}`: the last item.
   fun {Last Xs}
      case Xs of X|Xr then if Xr == nil then X else {Last Xr} end end
   end

   %% `{List.subtract Xs X ?Ys}`: the list without its first item that equals `X`.
   fun {Subtract Xs Y}
      case Xs of nil then nil
      [] X|Xr then if X == Y then Xr else X|{Subtract Xr Y} end
      end
   end

   %% `{List.sub Xs Ys ?Bool}`: whether the items of `Xs` occur in `Ys` in the same order.
   fun {Sub Xs Ys}
      case Xs#Ys of nil#_ then true
      [] _#nil then false
      [] (X|Xr)#(Y|Yr) then {Sub if X == Y then Xr else Xs end Yr}
      end
   end

   %% `{List.isPrefix Xs Ys ?Bool}`: whether `Ys` starts with the items of `Xs`.
   fun {IsPrefix Xs Ys}
      case Xs#Ys of nil#_ then true
      [] _#nil then false
      [] (X|Xr)#(Y|Yr) then X == Y andthen {IsPrefix Xr Yr}
      end
   end

   %% `{List.merge Xs Ys Precedes ?Zs}`: two sorted lists as one.
   fun {Merge Xs Ys Before}
      case Xs#Ys of nil#_ then Ys
      [] _#nil then Xs
      [] (X|Xr)#(Y|Yr) then
         if {Before X Y} then X|{Merge Xr Ys Before} else Y|{Merge Xs Yr Before} end
      end
   end

   %% `{List.sort Xs Precedes ?Ys}`: the items in the order of a comparison.
   fun {Sort Xs Before}
      fun {SortFirst Count Ys}
         case Count of 0 then nil
         [] 1 then [Ys.1]
         else Half = Count div 2 in
            {Merge {SortFirst Half Ys} {SortFirst Count-Half {Drop Ys Half}} Before}
         end
      end
   in
      {SortFirst {Length Xs} Xs}
   end

   %% `{List.flatten Xs ?Ys}`: the items of lists within lists, in one list.
   fun {Flatten Xs}
      %% `Outer` has the rests of the lists that `Ys` is inside.
      fun {Walk Ys Outer}
         case Ys of Y|Yr then
            case Y of nil then {Walk Yr Outer}
            [] _|_ then {Walk Y Yr|Outer}
            else Y|{Walk Yr Outer}
            end
         [] nil then case Outer of nil then nil [] Next|Rest then {Walk Next Rest} end
         else Ys|{Walk nil Outer}
         end
      end
   in
      {Walk Xs nil}
   end

   %% `{List.take Xs Count ?Ys}`: the first `Count` items, or all if there are fewer.
   fun {Take Xs Count}
      if Count =< 0 then nil
      elsecase Xs of nil then nil
      [] X|Xr then X|{Take Xr Count-1}
      end
   end

   %% `{List.drop Xs Count ?Rest}`: what follows the first `Count` items.
   fun {Drop Xs Count}
      if Count =< 0 then Xs
      elsecase Xs of nil then nil
      [] _|Xr then {Drop Xr Count-1}
      end
   end

   %% `{List.takeDrop Xs Count ?Taken ?Rest}`: `take` and `drop` at once.
   proc {TakeDrop Xs Count ?Taken ?Dropped}
      Taken = {Take Xs Count}
      Dropped = {Drop Xs Count}
   end

   %% `{List.zip Xs Ys F ?Zs}`: the result of a function for the items at each position of two lists.
   fun {Zip Xs Ys F}
      case Xs#Ys of nil#nil then nil [] (X|Xr)#(Y|Yr) then {F X Y}|{Zip Xr Yr F} end
   end

   %% `{List.map Xs F ?Ys}`: the result of a function for each item.
   fun {Map Xs F}
      case Xs of nil then nil [] X|Xr then {F X}|{Map Xr F} end
   end

   %% `{List.mapInd Xs F ?Ys}`: the result of a function for each position and its item.
   fun {MapInd Xs F}
      fun {From I Ys} case Ys of nil then nil [] Y|Yr then {F I Y}|{From I+1 Yr} end end
   in
      {From 1 Xs}
   end

   %% `{List.foldL Xs F First ?Result}`: `{F {F First X1} X2}` and so on, from the left.
   fun {FoldL Xs F Z}
      case Xs of nil then Z [] X|Xr then {FoldL Xr F {F Z X}} end
   end

   %% `{List.foldR Xs F Last ?Result}`: `{F X1 {F X2 Last}}` and so on, from the right.
   fun {FoldR Xs F Z}
      case Xs of nil then Z [] X|Xr then {F X {FoldR Xr F Z}} end
   end

   %% `{List.foldLTailInd Xs F First ?Result}`: like `foldLTail`, with positions.
   fun {FoldLTailInd Xs F Z}
      fun {From I Ys Z} case Ys of nil then Z [] _|Yr then {From I+1 Yr {F I Z Ys}} end end
   in
      {From 1 Xs Z}
   end

   %% `{List.foldRTailInd Xs F Last ?Result}`: like `foldRTail`, with positions.
   fun {FoldRTailInd Xs F Z}
      fun {From I Ys} case Ys of nil then Z [] _|Yr then {F I Ys {From I+1 Yr}} end end
   in
      {From 1 Xs}
   end

   %% `{List.foldLInd Xs F First ?Result}`: like `foldL`, with each item's position as the first argument.
   fun {FoldLInd Xs F Z} {FoldLTailInd Xs fun {$ I A Ys} {F I A Ys.1} end Z} end
   %% `{List.foldRInd Xs F Last ?Result}`: like `foldR`, with each item's position as the first argument.
   fun {FoldRInd Xs F Z} {FoldRTailInd Xs fun {$ I Ys A} {F I Ys.1 A} end Z} end
   %% `{List.foldLTail Xs F First ?Result}`: like `foldL`, over the list and its tails.
   fun {FoldLTail Xs F Z} {FoldLTailInd Xs fun {$ _ A Ys} {F A Ys} end Z} end
   %% `{List.foldRTail Xs F Last ?Result}`: like `foldR`, over the list and its tails.
   fun {FoldRTail Xs F Z} {FoldRTailInd Xs fun {$ _ Ys A} {F Ys A} end Z} end

   %% `{List.forAll Xs P}`: calls a procedure with each item in turn.
   proc {ForAll Xs P}
      for X in Xs do {P X} end
   end

   %% `{List.forAllInd Xs P}`: calls a procedure with each position and its item.
   proc {ForAllInd Xs P} {ForAllTailInd Xs proc {$ I Ys} {P I Ys.1} end} end
   %% `{List.forAllTail Xs P}`: calls a procedure with the list and each of its tails but `nil`.
   proc {ForAllTail Xs P} {ForAllTailInd Xs proc {$ _ Ys} {P Ys} end} end
   %% `{List.forAllTailInd Xs P}`: like `forAllTail`, with positions.
   proc {ForAllTailInd Xs P} _ = {FoldLTailInd Xs fun {$ I _ Ys} {P I Ys} unit end unit} end

   %% `{List.all Xs Test ?Bool}`: whether every item passes a test.
   fun {All Xs Test}
      case Xs of nil then true [] X|Xr then {Test X} andthen {All Xr Test} end
   end

   %% `{List.allTailInd Xs Test ?Bool}`: like `allTail`, with positions.
   fun {AllTailInd Xs Test}
      fun {From I Ys} case Ys of nil then true [] _|Yr then {Test I Ys} andthen {From I+1 Yr} end end
   in
      {From 1 Xs}
   end
   %% `{List.allTail Xs Test ?Bool}`: whether the list and each of its tails but `nil` pass a test.
   fun {AllTail Xs Test}
      case Xs of nil then true [] _|Xr then {Test Xs} andthen {AllTail Xr Test} end
   end

   %% `{List.some Xs Test ?Bool}`: whether any item passes a test.
   fun {Some Xs Test}
      case Xs of nil then false [] X|Xr then {Test X} orelse {Some Xr Test} end
   end

   %% `{List.allInd Xs Test ?Bool}`: like `all`, with each item's position as the test's first argument.
   fun {AllInd Xs Test} {DropWhileInd Xs Test} == nil end
   %% `{List.someInd Xs Test ?Bool}`: like `some`, with positions.
   fun {SomeInd Xs Test} {DropWhileInd Xs fun {$ I X} {Not {Test I X}} end} \= nil end

   %% `{List.filter Xs Test ?Ys}`: the items that pass a test.
   fun {Filter Xs Test}
      case Xs of nil then nil
      [] X|Xr then if {Test X} then X|{Filter Xr Test} else {Filter Xr Test} end
      end
   end

   %% `{List.partitionInd Xs Test ?Passed ?Failed}`: like `partition`, with positions.
   proc {PartitionInd Xs Test ?Passed ?Failed}
      proc {From I Ys Yes No}
         case Ys of nil then Yes = nil No = nil
         [] Y|Yr then Rest in
            if {Test I Y} then Yes = Y|Rest {From I+1 Yr Rest No} else No = Y|Rest {From I+1 Yr Yes Rest} end
         end
      end
   in
      {From 1 Xs Passed Failed}
   end

   %% `{List.takeDropWhileInd Xs Test ?Taken ?Rest}`: like `takeDropWhile`, with positions.
   proc {TakeDropWhileInd Xs Test ?Taken ?Dropped}
      fun {From I Ys}
         case Ys of nil then Dropped = nil nil
         [] Y|Yr then if {Test I Y} then Y|{From I+1 Yr} else Dropped = Ys nil end
         end
      end
   in
      Taken = {From 1 Xs}
   end

   fun {Unindexed Test} fun {$ _ X} {Test X} end end

   %% `{List.filterInd Xs Test ?Ys}`: like `filter`, with positions.
   fun {FilterInd Xs Test} {PartitionInd Xs Test $ _} end
   %% `{List.partition Xs Test ?Passed ?Failed}`: the items that pass a test, and the others.
   proc {Partition Xs Test ?Passed ?Failed} {PartitionInd Xs {Unindexed Test} Passed Failed} end
   %% `{List.takeWhileInd Xs Test ?Ys}`: like `takeWhile`, with positions.
   fun {TakeWhileInd Xs Test} {TakeDropWhileInd Xs Test $ _} end
   %% `{List.dropWhileInd Xs Test ?Rest}`: like `dropWhile`, with positions.
   fun {DropWhileInd Xs Test} {TakeDropWhileInd Xs Test _ $} end
   %% `{List.takeDropWhile Xs Test ?Taken ?Rest}`: `takeWhile` and `dropWhile` at once.
   proc {TakeDropWhile Xs Test ?Taken ?Dropped} {TakeDropWhileInd Xs {Unindexed Test} Taken Dropped} end
   %% `{List.takeWhile Xs Test ?Ys}`: the items before the first that fails a test.
   fun {TakeWhile Xs Test} {TakeWhileInd Xs {Unindexed Test}} end
   %% `{List.dropWhile Xs Test ?Rest}`: the list from the first item that fails a test.
   fun {DropWhile Xs Test} {DropWhileInd Xs {Unindexed Test}} end
end
