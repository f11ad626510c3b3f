%% Futures: read-only views of variables.
functor
export '!!':ReadOnly ByNeedFuture ByNeedDot ByNeedFail
define
   proc {Relay X Future}
      {Value.waitQuiet X}
      {Native.bindFuture Future X}
   end

   fun {ReadOnly X}
      if {IsDet X} orelse {IsFailed X} orelse {IsFuture X} then X
      else Future = {Native.newFuture} in
         thread {Relay X Future} end
         {ByNeed proc {$ _} {Value.makeNeeded X} end Future}
         Future
      end
   end

   fun {ByNeedFuture Compute}
      Future = {Native.newFuture}
      proc {Fulfil _}
         Result = try {Compute} catch Raised then {Value.failed Raised} end
      in
         {Value.makeNeeded Result}
         {Relay Result Future}
      end
   in
      {ByNeed Fulfil Future}
      Future
   end

   fun {ByNeedDot Container Feature}
      if {IsDet Container} andthen {IsRecord Container} andthen {HasFeature Container Feature} then Container.Feature
      else {ByNeedFuture fun {$} Container.Feature end}
      end
   end

   fun {ByNeedFail Raised} {Value.failed Raised} end
end
