%% Iteration over records, in the order of their arity.
functor
export
   Zip Map MapInd FoldL FoldR FoldLInd FoldRInd ForAll ForAllInd All AllInd Some SomeInd Filter FilterInd Partition
   PartitionInd TakeWhile DropWhile TakeDropWhile TakeWhileInd DropWhileInd TakeDropWhileInd
define
   Fields = Record.toList
   Pairs = Record.toListInd

   fun {OnPair F} fun {$ Feature#Field} {F Feature Field} end end
   fun {Unindexed F} fun {$ _ Field} {F Field} end end

   proc {MapInd R F ?Mapped}
      Mapped = {Record.clone R}
      for Feature#Field in {Pairs R} do {F Feature Field Mapped.Feature} end
   end

   fun {Map R F} {MapInd R {Unindexed F}} end

   fun {Zip Left Right F}
      Common = {FilterInd Left fun {$ Feature _} {HasFeature Right Feature} end}
   in
      {MapInd Common fun {$ Feature Field} {F Field Right.Feature} end}
   end

   fun {FoldL R F Z} {List.foldL {Fields R} F Z} end
   fun {FoldR R F Z} {List.foldR {Fields R} F Z} end
   fun {FoldLInd R F Z} {List.foldL {Pairs R} fun {$ A Feature#Field} {F Feature A Field} end Z} end
   fun {FoldRInd R F Z} {List.foldR {Pairs R} fun {$ Feature#Field A} {F Feature Field A} end Z} end

   proc {ForAll R P} for Field in {Fields R} do {P Field} end end
   proc {ForAllInd R P} for Feature#Field in {Pairs R} do {P Feature Field} end end

   fun {All R Test} {List.all {Fields R} Test} end
   fun {Some R Test} {List.some {Fields R} Test} end
   fun {AllInd R Test} {List.all {Pairs R} {OnPair Test}} end
   fun {SomeInd R Test} {List.some {Pairs R} {OnPair Test}} end

   %% Splits a record in two as `Split` splits a list.
   proc {Divide Split R Test ?First ?Second}
      Xs Ys
   in
      {Split {Pairs R} {OnPair Test} Xs Ys}
      First = {List.toRecord {Label R} Xs}
      Second = {List.toRecord {Label R} Ys}
   end

   proc {PartitionInd R Test ?Passed ?Failed} {Divide List.partition R Test Passed Failed} end
   proc {Partition R Test ?Passed ?Failed} {PartitionInd R {Unindexed Test} Passed Failed} end
   fun {FilterInd R Test} {PartitionInd R Test $ _} end
   fun {Filter R Test} {Partition R Test $ _} end

   proc {TakeDropWhileInd R Test ?Taken ?Dropped} {Divide List.takeDropWhile R Test Taken Dropped} end
   proc {TakeDropWhile R Test ?Taken ?Dropped} {TakeDropWhileInd R {Unindexed Test} Taken Dropped} end
   fun {TakeWhileInd R Test} {TakeDropWhileInd R Test $ _} end
   fun {DropWhileInd R Test} {TakeDropWhileInd R Test _ $} end
   fun {TakeWhile R Test} {TakeDropWhile R Test $ _} end
   fun {DropWhile R Test} {TakeDropWhile R Test _ $} end
end
