%% Lists. Each function takes its input as it arrives and gives its output as early as it can, so all work on streams.
functor
export
   is:IsList make:MakeList Append Member Length Nth Subtract Sub Reverse Sort Merge Flatten WithTail number:Numbers
   Take Drop TakeDrop Last Zip IsPrefix Map MapInd FoldL FoldR FoldLInd FoldRInd FoldLTail FoldRTail FoldLTailInd
   FoldRTailInd ForAll ForAllInd ForAllTail ForAllTailInd All AllInd AllTail Some SomeInd Filter FilterInd Partition
   PartitionInd TakeWhile DropWhile TakeDropWhile TakeWhileInd DropWhileInd TakeDropWhileInd
define
   fun {IsList X}
      case X of _|Rest then {IsList Rest} else X == nil end
   end

   fun {WithTail Count Tail}
      if Count > 0 then _|{WithTail Count-1 Tail} else Tail end
   end

   fun {MakeList Count} {WithTail Count nil} end

   fun {Numbers From To Step}
      fun {Up I} if I > To then nil else I|{Up I+Step} end end
      fun {Down I} if I < To then nil else I|{Down I+Step} end end
   in
      if Step > 0 then {Up From} else {Down From} end
   end

   fun {Append Xs Ys}
      case Xs of nil then Ys [] X|Xr then X|{Append Xr Ys} end
   end

   fun {Member X Ys}
      case Ys of nil then false [] Y|Yr then X == Y orelse {Member X Yr} end
   end

   local
      fun {Count Xs N} case Xs of nil then N [] _|Xr then {Count Xr N+1} end end
      fun {Onto Xs Ys} case Xs of nil then Ys [] X|Xr then {Onto Xr X|Ys} end end
   in
      fun {Length Xs} {Count Xs 0} end
      fun {Reverse Xs} {Onto Xs nil} end
   end

   fun {Nth Xs I}
      case Xs of X|Xr andthen I > 0 then
         if I == 1 then X else {Nth Xr I-1} end
      else raise {Exception.error kernel(type 'List.nth' [Xs I] 'List with that many items' 1 nil)} end
      end
   end

   fun {Last Xs}
      case Xs of X|Xr then if Xr == nil then X else {Last Xr} end end
   end

   fun {Subtract Xs Y}
      case Xs of nil then nil
      [] X|Xr then if X == Y then Xr else X|{Subtract Xr Y} end
      end
   end

   fun {Sub Xs Ys}
      case Xs#Ys of nil#_ then true
      [] _#nil then false
      [] (X|Xr)#(Y|Yr) then {Sub if X == Y then Xr else Xs end Yr}
      end
   end

   fun {IsPrefix Xs Ys}
      case Xs#Ys of nil#_ then true
      [] _#nil then false
      [] (X|Xr)#(Y|Yr) then X == Y andthen {IsPrefix Xr Yr}
      end
   end

   fun {Merge Xs Ys Before}
      case Xs#Ys of nil#_ then Ys
      [] _#nil then Xs
      [] (X|Xr)#(Y|Yr) then
         if {Before X Y} then X|{Merge Xr Ys Before} else Y|{Merge Xs Yr Before} end
      end
   end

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

   fun {Take Xs Count}
      if Count =< 0 then nil
      elsecase Xs of nil then nil
      [] X|Xr then X|{Take Xr Count-1}
      end
   end

   fun {Drop Xs Count}
      if Count =< 0 then Xs
      elsecase Xs of nil then nil
      [] _|Xr then {Drop Xr Count-1}
      end
   end

   proc {TakeDrop Xs Count ?Taken ?Dropped}
      Taken = {Take Xs Count}
      Dropped = {Drop Xs Count}
   end

   fun {Zip Xs Ys F}
      case Xs#Ys of nil#nil then nil [] (X|Xr)#(Y|Yr) then {F X Y}|{Zip Xr Yr F} end
   end

   fun {Map Xs F}
      case Xs of nil then nil [] X|Xr then {F X}|{Map Xr F} end
   end

   fun {MapInd Xs F}
      fun {From I Ys} case Ys of nil then nil [] Y|Yr then {F I Y}|{From I+1 Yr} end end
   in
      {From 1 Xs}
   end

   fun {FoldL Xs F Z}
      case Xs of nil then Z [] X|Xr then {FoldL Xr F {F Z X}} end
   end

   fun {FoldR Xs F Z}
      case Xs of nil then Z [] X|Xr then {F X {FoldR Xr F Z}} end
   end

   fun {FoldLTailInd Xs F Z}
      fun {From I Ys Z} case Ys of nil then Z [] _|Yr then {From I+1 Yr {F I Z Ys}} end end
   in
      {From 1 Xs Z}
   end

   fun {FoldRTailInd Xs F Z}
      fun {From I Ys} case Ys of nil then Z [] _|Yr then {F I Ys {From I+1 Yr}} end end
   in
      {From 1 Xs}
   end

   fun {FoldLInd Xs F Z} {FoldLTailInd Xs fun {$ I A Ys} {F I A Ys.1} end Z} end
   fun {FoldRInd Xs F Z} {FoldRTailInd Xs fun {$ I Ys A} {F I Ys.1 A} end Z} end
   fun {FoldLTail Xs F Z} {FoldLTailInd Xs fun {$ _ A Ys} {F A Ys} end Z} end
   fun {FoldRTail Xs F Z} {FoldRTailInd Xs fun {$ _ Ys A} {F Ys A} end Z} end

   proc {ForAll Xs P}
      for X in Xs do {P X} end
   end

   proc {ForAllInd Xs P} {ForAllTailInd Xs proc {$ I Ys} {P I Ys.1} end} end
   proc {ForAllTail Xs P} {ForAllTailInd Xs proc {$ _ Ys} {P Ys} end} end
   proc {ForAllTailInd Xs P} _ = {FoldLTailInd Xs fun {$ I _ Ys} {P I Ys} unit end unit} end

   fun {All Xs Test}
      case Xs of nil then true [] X|Xr then {Test X} andthen {All Xr Test} end
   end

   fun {AllTail Xs Test}
      case Xs of nil then true [] _|Xr then {Test Xs} andthen {AllTail Xr Test} end
   end

   fun {Some Xs Test}
      case Xs of nil then false [] X|Xr then {Test X} orelse {Some Xr Test} end
   end

   fun {AllInd Xs Test} {DropWhileInd Xs Test} == nil end
   fun {SomeInd Xs Test} {DropWhileInd Xs fun {$ I X} {Not {Test I X}} end} \= nil end

   fun {Filter Xs Test}
      case Xs of nil then nil
      [] X|Xr then if {Test X} then X|{Filter Xr Test} else {Filter Xr Test} end
      end
   end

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

   fun {FilterInd Xs Test} {PartitionInd Xs Test $ _} end
   proc {Partition Xs Test ?Passed ?Failed} {PartitionInd Xs {Unindexed Test} Passed Failed} end
   fun {TakeWhileInd Xs Test} {TakeDropWhileInd Xs Test $ _} end
   fun {DropWhileInd Xs Test} {TakeDropWhileInd Xs Test _ $} end
   proc {TakeDropWhile Xs Test ?Taken ?Dropped} {TakeDropWhileInd Xs {Unindexed Test} Taken Dropped} end
   fun {TakeWhile Xs Test} {TakeWhileInd Xs {Unindexed Test}} end
   fun {DropWhile Xs Test} {DropWhileInd Xs {Unindexed Test}} end
end
