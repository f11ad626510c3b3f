%% The threads that work behind `VM`.
functor
export Attend Start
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
end
