%% Deep guards. Each combinator runs its guards in spaces of their own, and returns the body that is to run.
%%
%% A clause is a function that runs a guard and returns a body, or a *bare* procedure that is a guard alone. While it
%% runs, it is `guard(Space Status IsBare)`, a shape that pickled procedures rely on. `Status` is a future that is bound
%% once the space has failed or is stable.
functor
export 'cond':Cond 'or':Disjoin 'dis':Dis 'not':Negate Start
define
   proc {Skip} skip end
   proc {Fail} fail end

   fun {Start Clause}
      IsBare = {Procedure.arity Clause} == 0
      Local = {Space.new if IsBare then fun {$} {Clause} Skip end else Clause end}
   in
      guard(Local {Native.futureStatus Local} IsBare)
   end

   fun {StartAll Clauses} {Map {Record.toList Clauses} Start} end

   fun {Has guard(_ Status _) Wanted} {IsDet Status} andthen Status == Wanted end
   fun {HasFailed Guard} {Has Guard failed} end
   fun {IsEntailed Guard} {Has Guard succeeded(entailed)} end
   fun {Survivors Guards} {Filter Guards fun {$ Guard} {Not {HasFailed Guard}} end} end

   %% Waits until one of `Others` is bound, or a guard has news that the caller has yet to act on.
   proc {AwaitNews Guards Others IsNews}
      Statuses = {FoldL Guards
                  fun {$ Rest Guard=guard(_ Status _)}
                     if {IsDet Status} andthen {Not {IsNews Guard}} then Rest else Status|Rest end
                  end
                  Others}
   in
      if Statuses == nil then {Wait _} else _ = {Record.waitOr {List.toTuple '#' Statuses}} end
   end

   %% Merges one guard, and kills the others.
   fun {Take guard(Chosen _ _) Guards}
      for guard(Other _ _) in Guards do
         if Other \= Chosen then {Space.kill Other} end
      end
      {Space.merge Chosen}
   end

   %% Takes the first guard that `Wins`, or if it `TakesLast`, the only one that is left, as it stands.
   fun {Select Started Wins TakesLast Otherwise}
      case {Survivors Started} of nil then Otherwise
      [] [Only] andthen TakesLast then {Take Only nil}
      [] Guards then
         case {Filter Guards Wins} of Winner|_ then {Take Winner Guards}
         else
            {AwaitNews Guards nil fun {$ Guard} {HasFailed Guard} orelse {Wins Guard} end}
            {Select Guards Wins TakesLast Otherwise}
         end
      end
   end

   fun {Cond Clauses Otherwise}
      case Clauses of '#'(Clause) then guard(Local Status _) = {Start Clause} in
         case Status of failed then Otherwise
         [] succeeded(entailed) then {Space.merge Local}
         %% It is stable and undecided, so it stays so.
         else {Wait _} Otherwise
         end
      else {Select {StartAll Clauses} IsEntailed false Otherwise}
      end
   end

   fun {Disjoin Clauses}
      {Select {StartAll Clauses} fun {$ Guard=guard(_ _ IsBare)} IsBare andthen {IsEntailed Guard} end true Fail}
   end

   %% Offers the guards that are left as a choice, and offers them anew when one fails.
   fun {Dis Clauses}
      fun {Offer Started}
         case {Survivors Started} of nil then Fail
         [] [Only] then {Take Only nil}
         [] Guards then Decision = {Native.offerChoice {Length Guards}} in
            {AwaitNews Guards [Decision] HasFailed}
            if {IsDet Decision} then {Take {Nth Guards Decision} Guards}
            else {Native.withdrawChoice Decision} {Offer Guards}
            end
         end
      end
   in
      {Offer {StartAll Clauses}}
   end

   proc {Negate Statement} {{Cond '#'(fun {$} {Statement} Fail end) Skip}} end
end
