%% Linking functors. A table maps each URL to its module, or to a future that loads it when it is needed.
functor
export Link Apply Require UrlOf Fetch Main Problem Bound
define
   fun {UrlOf Name} {Native.urlOfName '' Name} end

   fun {Fetch Url}
      case {Native.loadFunctor Url} of code(Make) then {Make} [] value(X) then X end
   end

   fun {Link Table Base Relative}
      Url = {Native.resolveUrl Base Relative}
   in
      if {Dictionary.member Table Url} then Table.Url
      elsecase {Native.systemModule Url} of [Module] then Module
      else Module in
         {Dictionary.condExchange Table Url {ByNeedFuture fun {$} {Apply Table Url {Fetch Url}} end} Module Module}
         Module
      end
   end

   fun {Imports Table Base Description}
      Modules = {Record.clone Description}
   in
      for Name#Info in {Record.toListInd Description} do
         Modules.Name = {Link Table Base case Info of info('from':Url ...) then Url else {Native.urlOfName Base Name} end}
      end
      {Adjoin Modules 'IMPORT'}
   end

   fun {Apply Table Base Code}
      if {Functor.is Code} then {Code.apply {Imports Table Base Code.'import'}}
      else raise {Exception.system module(notFunctor Base nil)} end
      end
   end

   fun {Require Description Base} {Imports {NewDictionary} Base Description} end

   %% Runs a program that is a functor, or a function that makes one.
   proc {Main Program Url}
      Table = {NewDictionary}
      Module = {Native.newFuture}
   in
      Table.{Native.resolveUrl '' case {Reverse {AtomToString Url}} of &z|&o|&.|_ then Url#f else Url end} := Module
      {Native.bindFuture Module {Apply Table Url if {IsProcedure Program} then {Program} else Program end}}
   end

   %% What a worker of a parallel search starts from: the root space of a functor's script, and its order.
   fun {Problem Program Url NeedsOrder}
      Module = {Apply {NewDictionary} Url if {IsProcedure Program} then {Program} else Program end}
      fun {Export Name} if {HasFeature Module Name} then Module.Name else {Exception.raiseError search('export' Name)} unit end end
   in
      {Space.new {Export script}}#if NeedsOrder then {Export order} else unit end
   end

   fun {Bound Order Best} proc {$ Root} {Order Best Root} end end
end
