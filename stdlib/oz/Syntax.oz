%% What the compiler expands locks, `^`, loop features and comprehensions into.
%%
%% An accumulator is a record of the procedures that a loop's features name. Its `result` takes a list of the default.
functor
export 'lock':WithLock Path Collector Yielder Sum Product Extremum NoDefault Next Extend AwaitNeed Enter OpenEntry
define
   %% Makes the parts of a compiled entry, from the variables that were declared before it.
   proc {OpenEntry Main Known Parts} {Procedure.apply {Main} {Append Known [Parts]}} end

   %% A call that someone has typed. It gives `[Value]` if it lacks just its last argument, and otherwise `nil`.
   fun {Enter Callee Arguments}
      if {IsProcedure Callee} andthen {Procedure.arity Callee} == {Length Arguments} + 1 then Result in
         {Procedure.apply Callee {Append Arguments [Result]}}
         [Result]
      else {Procedure.apply Callee Arguments} nil
      end
   end

   proc {WithLock Guard Body}
      if {Native.holdsLock Guard} then {Body}
      else Turn Done in
         try
            if {Native.queueForLock Guard Done Turn} then {Native.takeLock Guard Turn} end
            {Body}
         finally
            {Native.dropLock Guard Turn Done}
         end
      end
   end

   fun {Path Start Steps}
      case Steps of nil then Start
      [] '.'(Feature)|Rest then {Path Start.Feature Rest}
      [] '^'(Feature)|Rest then {Path {RecordC.'^' Start Feature} Rest}
      end
   end

   %% `End` is a cell with the unbound end of a list.
   proc {Extend End Item}
      Rest
   in
      Item|Rest = End := Rest
   end

   proc {AwaitNeed Ends} {Native.awaitNeed {Map Ends Access}} end

   fun {Collector}
      Start = {NewCell _}
      End = {NewCell @Start}
   in
      collector(collect: proc {$ Item} {Extend End Item} end
                append: proc {$ Items} Rest in {Append Items Rest} = End := Rest end
                prepend: proc {$ Items} Rest in Rest = Start := {Append Items Rest} end
                result: fun {$ _} @End = nil @Start end)
   end

   fun {Yielder Stream}
      End = {NewCell Stream}
      proc {Yield Item} {Extend End Item} {WaitNeeded @End} end
   in
      {WaitNeeded Stream}
      yielder(yield: Yield
              yieldAppend: proc {$ Items} {ForAll Items Yield} end
              result: fun {$ _} @End = nil end)
   end

   %% Replaces what a cell holds by a function of it, atomically.
   proc {Update Total Change}
      Old New
   in
      {Exchange Total Old New}
      New = {Change Old}
   end

   fun {Sum}
      Total = {NewCell 0}
      proc {Add N} {Update Total fun {$ Old} Old+N end} end
   in
      sum(sum:Add count:proc {$ Holds} if Holds then {Add 1} end end result:fun {$ _} @Total end)
   end

   fun {Product}
      Total = {NewCell 1}
   in
      product(multiply:proc {$ N} {Update Total fun {$ Old} Old*N end} end result:fun {$ _} @Total end)
   end

   fun {Extremum}
      Best = {NewCell nil}
      fun {Keeping Pick}
         proc {$ X} {Update Best fun {$ Old} [{FoldL Old Pick X}] end} end
      end
      fun {Result Default}
         case {Append @Best Default} of X|_ then X else {NoDefault} end
      end
   in
      extremum(maximize:{Keeping Max} minimize:{Keeping Min} result:Result)
   end

   fun {NoDefault} raise 'for'(noDefaultValue) end end

   %% A list of a generator's next value. Any exception but an error or a failure ends it.
   fun {Next Generator}
      try [{Generator}]
      catch Raised then
         case Raised of error(...) then raise Raised end [] failure(...) then raise Raised end else nil end
      end
   end
end
