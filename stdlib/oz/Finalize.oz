functor
export Guardian Register EveryGC Postmortem
define
   Expired
   Values = {NewWeakDictionary Expired}
   Finalizers = {NewDictionary}

   thread
      for Key#X in Expired do Finalizer = Finalizers.Key in
         {Dictionary.remove Finalizers Key}
         thread {Finalizer X} end
      end
   end

   proc {Register X Finalizer}
      Key = {NewName}
   in
      Finalizers.Key := Finalizer
      Values.Key := X
   end

   fun {Guardian Finalizer}
      proc {$ X} {Register X Finalizer} end
   end

   proc {EveryGC Action}
      {Register {NewName} proc {$ _} {Action} {EveryGC Action} end}
   end

   proc {Postmortem X Mourners Message}
      {Register X proc {$ _} {Send Mourners Message} end}
   end
end
