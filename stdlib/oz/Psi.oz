functor
export Rules
define
   fun {HasArity P Count} {IsProcedure P} andthen {Procedure.arity P} == Count end

   %% `{Psi.rules Rules ?F}`: a function from a list of `Guard#Body`, whose calls wait until a rule fires.
   %% A guard is tried only once all those before it are disentailed.
   fun {Rules Clauses}
      fun {Try Rest X}
         case Rest of (Guard#Body)|Later then cond {Guard X} then {Body X} else {Try Later X} end
         else fail
         end
      end
   in
      for Clause in Clauses do
         case Clause of Guard#Body andthen {HasArity Guard 1} andthen {HasArity Body 2} then skip
         else {Exception.raiseError psi(rule Clause)}
         end
      end
      proc {$ X ?Result} thread Result = {Try Clauses X} end end
   end
end
