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

   %% `{Record.mapInd R F ?S}`: like `map`, with features.
   proc {MapInd R F ?Mapped}
      Mapped = {Record.clone R}
      for Feature#Field in {Pairs R} do {F Feature Field Mapped.Feature} end
   end

   %% `{Record.map R F ?S}`: a record of the same shape, with the result of a function for each field.
   fun {Map R F} {MapInd R {Unindexed F}} end

   %% `{Record.zip R S F ?T}`: the result of a function for the fields that two records have under one feature.
   fun {Zip Left Right F}
      Common = {FilterInd Left fun {$ Feature _} {HasFeature Right Feature} end}
   in
      {MapInd Common fun {$ Feature Field} {F Field Right.Feature} end}
   end

   %% `{Record.foldL R F First ?Result}`: `List.foldL` over the fields.
   fun {FoldL R F Z} {List.foldL {Fields R} F Z} end
   %% `{Record.foldR R F Last ?Result}`: `List.foldR` over the fields.
   fun {FoldR R F Z} {List.foldR {Fields R} F Z} end
   %% `{Record.foldLInd R F First ?Result}`: like `foldL`, with features.
   fun {FoldLInd R F Z} {List.foldL {Pairs R} fun {$ A Feature#Field} {F Feature A Field} end Z} end
   %% `{Record.foldRInd R F Last ?Result}`: like `foldR`, with features.
   fun {FoldRInd R F Z} {List.foldR {Pairs R} fun {$ Feature#Field A} {F Feature Field A} end Z} end

   %% `{Record.forAll R P}`: calls a procedure with each field in turn.
   proc {ForAll R P} for Field in {Fields R} do {P Field} end end
   %% `{Record.forAllInd R P}`: calls a procedure with each feature and its field.
   proc {ForAllInd R P} for Feature#Field in {Pairs R} do {P Feature Field} end end

   %% `{Record.all R Test ?Bool}`: whether every field passes a test.
   fun {All R Test} {List.all {Fields R} Test} end
   %% `{Record.some R Test ?Bool}`: whether any field passes a test.
   fun {Some R Test} {List.some {Fields R} Test} end
   %% `{Record.allInd R Test ?Bool}`: like `all`, with each field's feature as the test's first argument.
   fun {AllInd R Test} {List.all {Pairs R} {OnPair Test}} end
   %% `{Record.someInd R Test ?Bool}`: like `some`, with features.
   fun {SomeInd R Test} {List.some {Pairs R} {OnPair Test}} end

   %% Splits a record in two as `Split` splits a list.
   proc {Divide Split R Test ?First ?Second}
      Xs Ys
   in
      {Split {Pairs R} {OnPair Test} Xs Ys}
      First = {List.toRecord {Label R} Xs}
      Second = {List.toRecord {Label R} Ys}
   end

   %% `{Record.partitionInd R Test ?Passed ?Failed}`: like `partition`, with features.
   proc {PartitionInd R Test ?Passed ?Failed} {Divide List.partition R Test Passed Failed} end
   %% `{Record.partition R Test ?Passed ?Failed}`: the fields that pass a test, and the others.
   proc {Partition R Test ?Passed ?Failed} {PartitionInd R {Unindexed Test} Passed Failed} end
   %% `{Record.filterInd R Test ?S}`: like `filter`, with features.
   fun {FilterInd R Test} {PartitionInd R Test $ _} end
   %% `{Record.filter R Test ?S}`: the fields that pass a test.
   fun {Filter R Test} {Partition R Test $ _} end

   %% `{Record.takeDropWhileInd R Test ?Taken ?Rest}`: like `takeDropWhile`, with features.
   proc {TakeDropWhileInd R Test ?Taken ?Dropped} {Divide List.takeDropWhile R Test Taken Dropped} end
   %% `{Record.takeDropWhile R Test ?Taken ?Rest}`: `takeWhile` and `dropWhile` at once.
   proc {TakeDropWhile R Test ?Taken ?Dropped} {TakeDropWhileInd R {Unindexed Test} Taken Dropped} end
   %% `{Record.takeWhileInd R Test ?S}`: like `takeWhile`, with features.
   fun {TakeWhileInd R Test} {TakeDropWhileInd R Test $ _} end
   %% `{Record.dropWhileInd R Test ?S}`: like `dropWhile`, with features.
   fun {DropWhileInd R Test} {TakeDropWhileInd R Test _ $} end
   %% `{Record.takeWhile R Test ?S}`: the fields before the first that fails a test.
   fun {TakeWhile R Test} {TakeDropWhile R Test $ _} end
   %% `{Record.dropWhile R Test ?S}`: the fields from the first that fails a test.
   fun {DropWhile R Test} {TakeDropWhile R Test _ $} end
end
