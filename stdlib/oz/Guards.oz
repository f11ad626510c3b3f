%% Deep guards. Each combinator runs its guards in spaces of their own, and returns the body that is to run.
%%
%% A clause is a function that runs a guard and returns a body, or a procedure that is a guard alone. While it runs, it
%% is `guard(Space Status IsBare)`, where `Status` is a future that is bound once the space has failed or is stable.
functor
export 'cond':Cond 'or':Disjoin 'dis':Distribute 'not':Negate Start
define
   proc {Skip} skip end

   fun {Start Clause}
      IsBare = {Procedure.arity Clause} == 0
      Local = {Space.new if IsBare then fun {$} {Clause} Skip end else Clause end}
   in
      guard(Local {Native.futureStatus Local} IsBare)
   end

   fun {StartAll Clauses} {Map {Record.toList Clauses} Start} end

   fun {Has Guard Status} {IsDet Guard.2} andthen Guard.2 == Status end
   fun {IsEntailed Guard} {Has Guard succeeded(entailed)} end
   fun {Survivors Guards} {Filter Guards fun {$ Guard} {Not {Has Guard failed}} end} end

   %% Waits until one of `Others` is bound, or a guard has news that the caller has yet to act on.
   proc {AwaitNews Guards Others IsNews}
      Statuses = {FoldL Guards
                  fun {$ Rest Guard} if {IsDet Guard.2} andthen {Not {IsNews Guard}} then Rest else Guard.2|Rest end end
                  Others}
   in
      if Statuses == nil then {Wait _} else _ = {Record.waitOr {List.toTuple '#' Statuses}} end
   end

   fun {Commit Chosen Guards}
      for Guard in Guards do
         if Guard.1 \= Chosen.1 then {Space.kill Guard.1} end
      end
      {Space.merge Chosen.1}
   end

   %% Commits to the first guard that `Wins`. If `Fewest` is 1, the last one left is committed to as it stands.
   fun {Select Started Wins Fewest Otherwise}
      Guards = {Survivors Started}
   in
      case Guards#Fewest of nil#_ then Otherwise
      [] [Only]#1 then {Commit Only nil}
      elsecase {Filter Guards Wins} of Winner|_ then {Commit Winner Guards}
      else
         {AwaitNews Guards nil fun {$ Guard} {Has Guard failed} orelse {Wins Guard} end}
         {Select Guards Wins Fewest Otherwise}
      end
   end

   fun {Cond Clauses Otherwise}
      case Clauses of '#'(Clause) then Guard = {Start Clause} in
         case Guard.2 of failed then Otherwise
         [] succeeded(entailed) then {Space.merge Guard.1}
         else {Wait _} Otherwise
         end
      else {Select {StartAll Clauses} IsEntailed 0 Otherwise}
      end
   end

   proc {Fail} fail end

   fun {Disjoin Clauses}
      {Select {StartAll Clauses} fun {$ Guard} Guard.3 andthen {IsEntailed Guard} end 1 Fail}
   end

   fun {Distribute Clauses}
      fun {Offer Started}
         case {Survivors Started} of nil then Fail
         [] [Only] then {Commit Only nil}
         [] Guards then Decision = {Native.offerChoice {Length Guards}} in
            {AwaitNews Guards [Decision] fun {$ Guard} {Has Guard failed} end}
            if {IsDet Decision} then {Commit {Nth Guards Decision} Guards}
            else {Native.withdrawChoice Decision} {Offer Guards}
            end
         end
      end
   in
      {Offer {StartAll Clauses}}
   end

   proc {Negate Statement} {{Cond '#'(fun {$} {Statement} Fail end) Skip}} end
end
