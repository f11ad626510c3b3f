%% `x-oz://boot/Time`, of Mozart 2.
functor
export GetReferenceTime GetMonotonicTime alarm:Signal
define
   fun {GetReferenceTime} {Native.nanoseconds} div 1000000 end
   fun {GetMonotonicTime} {Native.nanoseconds} end
   Signal = Alarm
end
