%% Vectors of finite domain variables, and distribution. A strategy that names no procedure is native.
functor
export Inf Sup list:NewList tuple:NewTuple record:NewRecord Distribute Choose Assign
define
   %% `FD.inf`: the least integer that a domain can have, 0.
   Inf = 0
   %% `FD.sup`: the greatest integer that a domain can have, 134217726.
   Sup = 134217726

   %% `{FD.list Count Spec ?Xs}`: a list of new variables with one domain.
   proc {NewList Count Spec ?Xs} Xs = {MakeList Count} Xs ::: Spec end
   %% `{FD.tuple Label Count Spec ?Xs}`: a tuple of new variables with one domain.
   proc {NewTuple Name Count Spec ?Xs} Xs = {MakeTuple Name Count} Xs ::: Spec end
   %% `{FD.record Label Features Spec ?Xs}`: a record of new variables with one domain.
   proc {NewRecord Name Features Spec ?Xs} Xs = {MakeRecord Name Features} Xs ::: Spec end

   %% As in Mozart, any other label means `generic`.
   fun {Strategy Description}
      Given = case Description of naive then generic(order:naive)
              [] ff then generic
              [] split then generic(value:splitMin)
              [] splitMin then generic(value:splitMin)
              [] splitMax then generic(value:splitMax)
              elseif {IsRecord Description} then {Adjoin Description generic}
              else {Exception.raiseError fd(distribution Description)} unit
              end
   in
      {Adjoin generic(order:size filter:undet select:id value:min procedure:unit) Given}
   end

   Reflect = FD.reflect
   Orders = orders(naive: fun {$ _ _} false end
                   size: fun {$ X Y} {Reflect.size X} < {Reflect.size Y} end
                   min: fun {$ X Y} {Reflect.min X} < {Reflect.min Y} end
                   max: fun {$ X Y} {Reflect.max X} > {Reflect.max Y} end
                   nbSusps: fun {$ X Y}
                               A = {Reflect.nbSusps X}  B = {Reflect.nbSusps Y}
                            in
                               A > B orelse A == B andthen {Reflect.size X} < {Reflect.size Y}
                            end)
   Values = values(min:Reflect.min max:Reflect.max mid:Reflect.mid
                   splitMin: fun {$ X} 0#{Reflect.mid X} end
                   splitMax: fun {$ X} {Reflect.mid X} + 1#Sup end)

   fun {Named Table Name}
      if {HasFeature Table Name} then Table.Name else {Exception.raiseError fd(distribution Name)} unit end
   end

   %% The same strategy, with a procedure for each part.
   fun {Procedures generic(order:Order filter:Keep select:Select value:Pick ...)}
      Variable = if Select == id then fun {$ Element} Element end else Select end
   in
      parts(select: Variable
            filter: if Keep == undet then fun {$ Element} {Reflect.size {Variable Element}} > 1 end else Keep end
            value: if {IsProcedure Pick} then Pick else {Named Values Pick} end
            order: if {IsProcedure Order} then Order
                   else Precedes = {Named Orders Order} in fun {$ A B} {Precedes {Variable A} {Variable B}} end
                   end)
   end

   fun {Least Parts First|Others}
      {FoldL Others fun {$ Best Element} if {Parts.order Element Best} then Element else Best end end First}
   end

   %% `{FD.choose Strategy Xs ?X ?Spec}`: the variable and the values that a distribution would try next.
   proc {Choose Description Vector ?Element ?Spec}
      Parts = {Procedures {Strategy Description}}
   in
      Element = {Least Parts {Filter {Native.vector Vector} Parts.filter}}
      Spec = {Parts.value {Parts.select Element}}
   end

   proc {Enumerate Parts Prepare Elements}
      {Space.waitStable}
      if Prepare \= unit andthen {Some Elements Parts.filter} then {Prepare} {Space.waitStable} end
      case {Filter Elements Parts.filter} of nil then skip
      [] Left then
         X = {Parts.select {Least Parts Left}}
         Spec = {Parts.value X}
      in
         choice X :: Spec [] X :: compl(Spec) end
         {Enumerate Parts Prepare Left}
      end
   end

   %% The solver knows the propagators on a variable, but not the threads that wait for it.
   fun {IsNative Order Pick Vector}
      {IsAtom Order} andthen {IsAtom Pick} andthen
      (Order \= nbSusps orelse ({Space.waitStable} {Not {Native.areAwaited Vector}}))
   end

   %% `{FD.distribute Strategy Xs}`: offers choices until all are assigned: `naive`, `ff`, `split` or `generic(...)`.
   proc {Distribute Description Vector}
      case {Strategy Description}
      of generic(order:Order filter:undet select:id value:Pick procedure:unit) andthen {IsNative Order Pick Vector} then
         if {Native.distribute Order Pick Vector} == 0 then {Distribute Description Vector} end
      [] Generic then
         if {Arity Generic} \= [filter order procedure select value] then {Exception.raiseError fd(distribution Description)} end
         {Enumerate {Procedures Generic} Generic.procedure {Native.vector Vector}}
      end
   end

   %% `{FD.assign Which Xs}`: gives each variable in turn its `min`, `mid` or `max`, with no alternative.
   proc {Assign Which Vector}
      Pick = {Named values(min:Reflect.min mid:Reflect.mid max:Reflect.max) Which}
   in
      for X in {Native.vector Vector} do {Space.waitStable} X = {Pick X} end
   end
end
