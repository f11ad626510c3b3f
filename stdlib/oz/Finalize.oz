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

   %% `{Finalize.register X Finalizer}`: calls a procedure with a value once nothing else has that.
   proc {Register X Finalizer}
      Key = {NewName}
   in
      Finalizers.Key := Finalizer
      Values.Key := X
   end

   %% `{Finalize.guardian Finalizer ?Register}`: a procedure that registers values with one finalizer.
   fun {Guardian Finalizer}
      proc {$ X} {Register X Finalizer} end
   end

   %% `{Finalize.everyGC P}`: calls a procedure after each collection.
   proc {EveryGC Action}
      {Register {NewName} proc {$ _} {Action} {EveryGC Action} end}
   end

   %% `{Finalize.postmortem X Port Message}`: sends a message once nothing else has a value.
   proc {Postmortem X Mourners Message}
      {Register X proc {$ _} {Send Mourners Message} end}
   end
end
