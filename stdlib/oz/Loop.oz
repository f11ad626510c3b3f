functor
export 'for':For ForThread MultiFor MultiForThread
define
   %% `{Loop.for From To Step P}`: calls a procedure with each integer of a range.
   proc {For From To Step P}
      for I in From..To;Step do {P I} end
   end

   %% `{Loop.forThread From To Step F First ?Result}`: folds `{F Result I}` over a range.
   fun {ForThread From To Step F Z}
      fun {Up I A} if I > To then A else {Up I+Step {F A I}} end end
      fun {Down I A} if I < To then A else {Down I+Step {F A I}} end end
   in
      if Step < 0 then {Down From Z} else {Up From Z} end
   end

   %% `{Loop.multiForThread Ranges F First ?Result}`: folds over the turns of `multiFor`.
   fun {MultiForThread Ranges F Z}
      case Ranges of nil then {F Z nil}
      [] From#To#Step|Inner then
         {ForThread From To Step fun {$ A I} {MultiForThread Inner fun {$ B Is} {F B I|Is} end A} end Z}
      end
   end

   %% `{Loop.multiFor Ranges P}`: nested loops over a list of `From#To#Step`, each turn with its list of integers.
   proc {MultiFor Ranges P}
      _ = {MultiForThread Ranges fun {$ _ Is} {P Is} unit end unit}
   end
end
