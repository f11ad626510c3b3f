functor
export Choose WaitStable
define
   %% `{Space.choose Count ?Alternative}`: offers alternatives, and waits until one is committed to.
   fun {Choose Count}
      Decision = {Native.offerChoice Count}
   in
      {Wait Decision}
      Decision
   end

   %% `{Space.waitStable}`: waits until nothing else can happen in the current space.
   %% A stable space takes a choice of one alternative by itself.
   proc {WaitStable} _ = {Choose 1} end
end
