%% Set values and variables, reified constraints, monitors and distribution.
functor
export Inf Sup var:Variables value:Values Reified IsIn DistinctN MakeWeights MonitorIn MonitorOut ForAllIn Distribute
define
   %% `FS.inf`: the least integer that a set can have, 0.
   Inf = 0
   %% `FS.sup`: the greatest integer that a set can have, 134217726.
   Sup = 134217726

   proc {Decl Set} {Native.setBounds nil 0#Sup Set} end
   proc {Below Upper Set} {Native.setBounds nil Upper Set} end
   proc {Above Lower Set} {Native.setBounds Lower 0#Sup Set} end

   proc {Fill Vector Lower Upper}
      for Set in {Native.vector Vector} do {Native.setBounds Lower Upper Set} end
   end

   proc {NewList Count Lower Upper ?Sets} Sets = {MakeList Count} {Fill Sets Lower Upper} end

   %% The declarations of tuples or records, which `Make` makes from a label and one more argument.
   fun {Declarations Make}
      proc {Bounds Name Shape Lower Upper ?Sets} Sets = {Make Name Shape} {Fill Sets Lower Upper} end
   in
      var(bounds: Bounds
          decl: fun {$ Name Shape} {Bounds Name Shape nil 0#Sup} end
          upperBound: fun {$ Name Shape Upper} {Bounds Name Shape nil Upper} end
          lowerBound: fun {$ Name Shape Lower} {Bounds Name Shape Lower 0#Sup} end)
   end

   %% `{FS.var.is X ?Bool}`: whether a variable is now constrained to be a set, but not bound.
   %% `{FS.var.bounds Lower Upper ?S}`: a set that has all of `Lower`, and nothing outside `Upper`.
   %% `{FS.var.decl ?S}`: any set.
   %% `{FS.var.lowerBound Lower ?S}`: a set that has all of `Lower`.
   %% `{FS.var.upperBound Upper ?S}`: a set that has nothing outside `Upper`.
   %% `{FS.var.list.bounds Count Lower Upper ?Sets}`: a list of sets between two bounds.
   %% `{FS.var.list.decl Count ?Sets}`: a list of any sets.
   %% `{FS.var.list.lowerBound Count Lower ?Sets}`: a list of sets above a bound.
   %% `{FS.var.list.upperBound Count Upper ?Sets}`: a list of sets below a bound.
   %% `{FS.var.tuple.bounds Label Count Lower Upper ?Sets}`: a tuple of sets between two bounds.
   %% `{FS.var.tuple.decl Label Count ?Sets}`: a tuple of any sets.
   %% `{FS.var.tuple.lowerBound Label Count Lower ?Sets}`: a tuple of sets above a bound.
   %% `{FS.var.tuple.upperBound Label Count Upper ?Sets}`: a tuple of sets below a bound.
   %% `{FS.var.record.bounds Label Features Lower Upper ?Sets}`: a record of sets between two bounds.
   %% `{FS.var.record.decl Label Features ?Sets}`: a record of any sets.
   %% `{FS.var.record.lowerBound Label Features Lower ?Sets}`: a record of sets above a bound.
   %% `{FS.var.record.upperBound Label Features Upper ?Sets}`: a record of sets below a bound.
   Variables = var(is: fun {$ X} {Value.status X} == kinded(fset) end
                   decl:Decl upperBound:Below lowerBound:Above bounds:Native.setBounds
                   list: var(bounds: NewList
                             decl: fun {$ Count} {NewList Count nil 0#Sup} end
                             upperBound: fun {$ Count Upper} {NewList Count nil Upper} end
                             lowerBound: fun {$ Count Lower} {NewList Count Lower 0#Sup} end)
                   tuple: {Declarations MakeTuple}
                   record: {Declarations MakeRecord})

   %% `FS.value.empty`: the set of no integers.
   %% `FS.value.universal`: the set of all integers from `FS.inf` to `FS.sup`.
   %% `{FS.value.is X ?Bool}`: whether a value is a set.
   %% `{FS.value.make Spec ?S}`: the set of some integers and ranges.
   %% `{FS.value.singl Int ?S}`: the set of one integer.
   %% `{FS.value.toString S ?String}`: a set as `Show` prints it.
   Values = value(empty:{Native.makeSet nil} universal:{Native.makeSet 0#Sup} make:Native.makeSet is:Native.isSet
                  singl: fun {$ Element} {Native.makeSet [Element]} end
                  toString: Native.showSet)

   %% `{FS.isIn Int S ?Bool}`: whether an integer is in a set, which is bound once that is known.
   fun {IsIn Element Set}
      if {Native.isInKnown Element Set} then {Native.isIn Element Set} else thread {Native.isIn Element Set} end end
   end

   proc {AreIn Spec Set ?Truths}
      Elements = if {IsList Spec} andthen {All Spec IsInt} then Spec else {Native.expand Spec} end
   in
      Truths = {Map Elements fun {$ Element} {Native.member Element Set} end}
   end

   proc {Cover Parts Costs Whole ?Chosen}
      Sets = {Native.vector Parts}
      Truths = {FD.list {Length Sets} 0#1}
      Options = {List.zip Sets Truths fun {$ Set Truth} Set#Truth end}
      Extra = {FS.diff {FS.unionN Sets} Whole}
   in
      Chosen = {List.zip {Native.vector Costs} Truths proc {$ Cost Truth ?Paid} Paid :: [0 Cost] Paid =: Cost * Truth end}
      for Set#Truth in Options do
         if {FS.intersect Set Extra} \= Values.empty then Truth = 0 end
      end
      for Element in {FS.reflect.lowerBoundList Whole} do
         {FD.sum {Map {Filter Options fun {$ Set#_} {Native.isIn Element Set} end} fun {$ _#Truth} Truth end} '=:' 1}
      end
   end

   %% `{FS.reified.areIn Spec S ?Truths}`: for each of some integers, 1 if it is in a set and else 0.
   %% `{FS.reified.equal S T ?Truth}`: 1 if two sets are equal, and else 0.
   %% `{FS.reified.include X S ?Truth}`: 1 if a variable is in a set, and else 0.
   %% `{FS.reified.isIn Int S ?Truth}`: 1 if an integer is in a set, and else 0.
   %% `{FS.reified.partition Parts Costs Whole ?Chosen}`: some parts partition `Whole`, and give their costs, not 0.
   Reified = reified(isIn:Native.member include:Native.member areIn:AreIn equal:Native.sameSet partition:Cover)

   %% `{FS.distinctN Sets}`: no two sets are equal.
   proc {DistinctN Vector}
      {ForAllTail {Native.vector Vector} proc {$ Set|Others} for Other in Others do {FS.distinct Set Other} end end}
   end

   %% `{FS.makeWeights Spec ?F}`: a function from elements to weights, from a list of `Elements#Weight`.
   fun {MakeWeights Spec}
      fun {$ Element}
         fun {Find Rest Default}
            case Rest of nil then Default
            [] (default#Weight)|Later then {Find Later Weight}
            [] ((Low#High)#Weight)|_ andthen Low =< Element andthen Element =< High then Weight
            [] (!Element#Weight)|_ then Weight
            [] _|Later then {Find Later Default}
            end
         end
      in
         {Find Spec 0}
      end
   end

   %% A stream that is told in advance constrains the set in turn: its items are in or out, and its end says that all are.
   proc {Monitor IsIn Set ?Stream}
      Truth = if IsIn then 1 else 0 end
      fun {Follow Known}
         New#Now = {Native.awaitElements Set IsIn Known}
      in
         {Append {Native.expand New} if Now == unit then nil else {Follow Now} end}
      end
      proc {Obey Items Count}
         {Value.waitQuiet Items}
         case Items of Item|Rest then
            thread {Value.waitQuiet Item} {Native.member Item Set Truth} end
            {Obey Rest Count + 1}
         else {FS.card Set if IsIn then Count else Sup + 1 - Count end}
         end
      end
   in
      thread Stream = {Follow Values.empty} end
      thread {Obey Stream 0} end
   end

   %% `{FS.monitorIn S ?Stream}`: the elements, as they become known to be in.
   proc {MonitorIn Set ?Stream} {Monitor true Set Stream} end
   %% `{FS.monitorOut S ?Stream}`: the integers, as they become known to be out.
   proc {MonitorOut Set ?Stream} {Monitor false Set Stream} end
   %% `{FS.forAllIn S P}`: calls a procedure with each element, once that is known to be in.
   proc {ForAllIn Set Action} {ForAll {MonitorIn Set} Action} end

   %% The leftmost item with the least cost, or with `max` the greatest.
   fun {Extreme Which First|Others Cost}
      fun {Better Best Item}
         if Which == max andthen {Cost Item} > {Cost Best} orelse Which == min andthen {Cost Item} < {Cost Best} then Item else Best end
      end
   in
      {FoldL Others Better First}
   end

   fun {SetOrder Order Select Weight}
      case Order of naive then fun {$ Elements} Elements.1 end
      [] order(...) then
         order(sel:Which cost:Cost comp:Part) = {Adjoin order(sel:min cost:card comp:unknown) Order}
         fun {Weights Element} {Map {Native.expand {FS.reflect.Part {Select Element}}} Weight} end
         fun {Fold Combine} fun {$ Element} case {Weights Element} of W|Ws then {FoldL Ws Combine W} else 0 end end end
         Costs = costs(card: fun {$ Element} {FS.reflect.cardOf.Part {Select Element}} end
                       weightSum:{Fold Number.'+'} weightMin:{Fold Min} weightMax:{Fold Max})
      in
         fun {$ Elements} {Extreme Which Elements Costs.Cost} end
      else
         %% The function sorts the elements, or picks one.
         fun {$ Elements}
            Given = {Order Elements}
            fun {IsGiven Element} {System.eq Element Given} end
         in
            if {IsDet Given} andthen {IsList Given} andthen {Not {Some Elements IsGiven}} then Given.1 else Given end
         end
      end
   end

   fun {ElementOrder Element Select Weight}
      if {IsProcedure Element} then Element
      elsecase {Adjoin element(sel:min wrt:unknown) Element}
      of element(sel:Which wrt:unknown) then
         fun {$ Chosen}
            Unknown = {FS.reflect.unknown {Select Chosen}}
         in
            case Which#Unknown.1#{List.last Unknown}
            of min#(Low#_)#_ then Low [] min#Only#_ then Only [] max#_#(_#High) then High [] max#_#Only then Only
            end
         end
      [] element(sel:Which wrt:weight) then
         fun {$ Chosen} {Extreme Which {FS.reflect.unknownList {Select Chosen}} Weight} end
      end
   end

   %% `{FS.distribute Strategy Sets}`: offers choices until all sets are determined: `naive` or `generic(...)`.
   proc {Distribute Description Vector}
      case Description of naive then
         if {Native.distributeSets Vector} == 0 then {Distribute naive Vector} end
      [] generic(...) then
         Defaults = generic(order:order filter:true select:id element:element rrobin:false weights:nil procedure:unit)
         Options = {Adjoin Defaults Description}
         Select = if Options.select == id then fun {$ Element} Element end else Options.select end
         Weight = if {IsProcedure Options.weights} then Options.weights else {MakeWeights Options.weights} end
         NextSet = {SetOrder Options.order Select Weight}
         NextElement = {ElementOrder Options.element Select Weight}
         fun {IsOpen Element} {Not {IsDet {Select Element}}} andthen (Options.filter == true orelse {Options.filter Element}) end
         proc {Enumerate Elements}
            {Space.waitStable}
            if Options.procedure \= unit andthen {Some Elements IsOpen} then {Options.procedure} {Space.waitStable} end
            case {Filter Elements IsOpen} of nil then skip
            [] Left then
               Chosen = {NextSet Left}
               Element = {NextElement Chosen}
            in
               choice {FS.include Element {Select Chosen}} [] {FS.exclude Element {Select Chosen}} end
               {Enumerate if Options.rrobin then {Append Left.2 [Left.1]} else Left end}
            end
         end
      in
         {Enumerate {Native.vector Vector}}
      else {Exception.raiseError fd(distribution Description)}
      end
   end
end
