functor
export Choose WaitStable
define
   fun {Choose Count}
      Decision = {Native.offerChoice Count}
   in
      {Wait Decision}
      Decision
   end

   %% A stable space takes a choice of one alternative by itself.
   proc {WaitStable} _ = {Choose 1} end
end
