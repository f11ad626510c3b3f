%% The threads that work behind `VM`.
functor
export Attend Start Answer
define
   %% Puts the first VM's mail on its stream, for as long as any can come.
   proc {Attend}
      case {Native.fetchMail} of wait(Signal) then {Wait Signal} {Attend}
      [] need(End) then {WaitNeeded End} {Attend}
      [] quiet then skip
      end
   end

   proc {Start Program}
      if {IsAtom Program} then {Wait {Linker.link {NewDictionary} '' Program}} else {Linker.main Program ''} end
   end

   %% A copy of `values(Ys)` or of what has gone wrong, with whether all is well.
   fun {Answer F Xs}
      try {Native.packCopy values({Map Xs F})}#true
      catch Error then
         try {Native.packCopy raised(Error)}#false
         catch Refusal then {Native.packCopy raised(Refusal)}#false
         end
      end
   end
end
