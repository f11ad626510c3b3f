functor
export Delay repeat:Repeater
define
   %% `{Time.delay Milliseconds}`: makes the running thread sleep.
   proc {Delay Milliseconds}
      Signal = {Alarm Milliseconds}
   in
      try {Wait Signal} catch Interruption then {Native.cancelAlarm Signal} raise Interruption end end
   end

   %% `Time.repeat`: a class that does an action at intervals, from `go` until `stop`.
   class Repeater
      attr
         Action:dummyRep Final:finalRep Pause:1000 PauseFun:fun {$} 1000 end Limit:~1 Left:~1
         Stop:unit  % unbound while the loop runs

      meth setRepAll(action:A<=dummyRep final:F<=finalRep delay:D<=1000 delayFun:G<=unit number:N<=~1)
         Action := A
         Final := F
         Repeater,setRepNum(N)
         Repeater,if G == unit then setRepDelay(D) else setRepDelayFun(G) end
      end

      meth getRep(action:A<=_ final:F<=_ delay:D<=_ delayFun:G<=_ number:N<=_ actual:L<=_)
         A#F#D#G#N#L = @Action#@Final#@Pause#@PauseFun#@Limit#@Left
      end

      meth setRepDelay(D<=1000) Pause := D PauseFun := fun {$} D end end
      meth setRepDelayFun(G<=fun {$} 1000 end) Pause := ~1 PauseFun := G end
      meth setRepNum(N<=~1) Limit := N Left := N end
      meth setRepAction(A<=dummyRep) Action := A end
      meth setRepFinal(F<=finalRep) Final := F end
      meth dummyRep skip end
      meth finalRep skip end

      meth go
         if {IsDet @Stop} then Stop := _ Repeater,Repeat(@Stop) end
      end

      meth stop
         @Stop = unit
         Left := @Limit
      end

      meth Perform(What)
         if {IsProcedure What} then {What} else {self What} end
      end

      meth Repeat(Stopped)
         if {IsDet Stopped} then skip
         elseif @Left == 0 then Repeater,stop Repeater,Perform(@Final)
         else Signal in
            Pause := {@PauseFun}
            Signal = {Alarm @Pause}
            if @Left > 0 then Left := @Left-1 end
            Repeater,Perform(@Action)
            {WaitOr Signal Stopped}
            if {Not {IsDet Signal}} then {Native.cancelAlarm Signal} end
            Repeater,Repeat(Stopped)
         end
      end
   end
end
