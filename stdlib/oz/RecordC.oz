%% The propagators on open records.
functor
export width:TellWidth MonitorArity
define
   %% Calls `{Step Features IsClosed}` now, and in a thread whenever `R` gains features, until it returns `false`.
   proc {Follow R Trigger Step}
      proc {Look Continue}
         Triggers = if {IsDet Trigger} then nil else [Trigger] end
         Features#IsClosed = {Native.knownArity R}
      in
         if {Step Features IsClosed} then
            {Continue proc {$} {Native.awaitFeatures R {Length Features} Triggers} {Look proc {$ Rest} {Rest} end} end}
         end
      end
   in
      {Look Native.spawn}
   end

   %% `{RecordC.width R ?Width}`: a record has this many features, which may be a finite domain variable.
   proc {TellWidth R ?Size}
      fun {Step Features IsClosed}
         Known = {Length Features}
      in
         Size >=: Known
         if IsClosed then Size = Known false
         elseif {IsDet Size} andthen Size == Known then {RecordC.tellArity Features R} false
         else true
         end
      end
   in
      {FD.decl Size}
      {Follow R Size Step}
   end

   %% `{RecordC.monitorArity R ?Cancel ?Stream}`: the features of an open record, as they become known.
   proc {MonitorArity R ?Cancel ?Stream}
      Cancelled
      End = {NewCell Stream}
      Seen = {NewDictionary}
      fun {Step Features IsClosed}
         IsOver = IsClosed orelse {IsDet Cancelled}
      in
         if {Not {IsDet Cancelled}} then
            for Feature in Features do
               if {Not {Dictionary.member Seen Feature}} then Seen.Feature := unit {Syntax.extend End Feature} end
            end
         end
         if IsOver then @End = nil end
         {Not IsOver}
      end
   in
      proc {Cancel}
         if {Not {IsDet Cancelled}} then _ = {Step {Native.knownArity R}.1 true} Cancelled = unit end
      end
      {Follow R Cancelled Step}
   end
end
