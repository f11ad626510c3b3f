%% Futures: read-only views of variables.
functor
export '!!':ReadOnly ByNeedFuture ByNeedDot ByNeedFail
define
   proc {Relay X Future}
      {Value.waitQuiet X}
      {Native.bindFuture Future X}
   end

   %% `{Value.'!!' X ?Future}`: `!!X`, a view of a variable through which it cannot be bound.
   fun {ReadOnly X}
      if {IsDet X} orelse {IsFailed X} orelse {IsFuture X} then X
      else Future = {Native.newFuture} in
         thread {Relay X Future} end
         {ByNeed proc {$ _} {Value.makeNeeded X} end Future}
         Future
      end
   end

   %% `{Value.byNeedFuture F ?X}`: like `byNeed`, but only `F` can bind the result.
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

   %% `{Value.byNeedDot R Feature ?X}`: `R.Feature`, which is selected once it is needed if `R` is still a future.
   fun {ByNeedDot Container Feature}
      if {IsDet Container} andthen {IsRecord Container} andthen {HasFeature Container Feature} then Container.Feature
      else {ByNeedFuture fun {$} Container.Feature end}
      end
   end

   %% `{Value.byNeedFail Exception ?X}`: the same as `failed`.
   fun {ByNeedFail Raised} {Value.failed Raised} end
end
