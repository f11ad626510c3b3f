%% The propagators on open records.
functor
export width:TellWidth MonitorArity
define
   %% Calls `{Step New IsClosed}` now, and in a thread whenever `R` gains features, until it returns `false`.
   %% The keys of `Seen` are all features so far.
   proc {Follow R Seen Trigger Step}
      proc {Look Cursor Continue}
         Triggers = if {IsDet Trigger} then nil else [Trigger] end
         (Features#IsClosed)#Next = {Native.featuresSince R Cursor}
      in
         if {Step {Unseen Seen Features} IsClosed} then
            {Continue proc {$} {Native.awaitFeaturesSince R Next Triggers} {Look Next proc {$ Rest} {Rest} end} end}
         end
      end
   in
      {Look 0 Native.spawn}
   end

   fun {Unseen Seen Features}
      {Filter Features fun {$ Feature} {Not {Dictionary.condExchange Seen Feature false $ true}} end}
   end

   %% `{RecordC.width R ?Width}`: a record has this many features, which may be a finite domain variable.
   proc {TellWidth R ?Size}
      Seen = {NewDictionary}
      Count = {NewCell 0}
      fun {Step New IsClosed}
         Known = @Count + {Length New}
      in
         Count := Known
         Size >=: Known
         if IsClosed then Size = Known false
         elseif {IsDet Size} andthen Size == Known then {RecordC.tellArity {Dictionary.keys Seen} R} false
         else true
         end
      end
   in
      {FD.decl Size}
      {Follow R Seen Size Step}
   end

   %% `{RecordC.monitorArity R ?Cancel ?Stream}`: the features of an open record, as they become known.
   proc {MonitorArity R ?Cancel ?Stream}
      Cancelled
      End = {NewCell Stream}
      Seen = {NewDictionary}
      fun {Step New IsClosed}
         IsOver = IsClosed orelse {IsDet Cancelled}
      in
         if {Not {IsDet Cancelled}} then for Feature in New do {Syntax.extend End Feature} end end
         if IsOver then @End = nil end
         {Not IsOver}
      end
   in
      proc {Cancel}
         if {Not {IsDet Cancelled}} then _ = {Step {Unseen Seen {Native.featuresSince R 0}.1.1} true} Cancelled = unit end
      end
      {Follow R Seen Cancelled Step}
   end
end
