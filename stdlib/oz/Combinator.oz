functor
export 'not':Negate 'reify':Reify 'cond':Cond 'or':Disjoin 'choice':Choose 'dis':Dis
define
   %% `{Combinator.not Statement}`: fails once a procedure's constraints are entailed.
   Negate = Guards.'not'
   %% `{Combinator.cond Clauses Otherwise}`: `cond`, over a tuple of guards that each give their body.
   proc {Cond Clauses Otherwise} {{Guards.'cond' Clauses Otherwise}} end
   %% `{Combinator.or Clauses}`: `or`, over a tuple of guards that each give their body.
   proc {Disjoin Clauses} {{Guards.'or' Clauses}} end
   %% `{Combinator.dis Clauses}`: `dis`, over a tuple of guards that each give their body.
   proc {Dis Clauses} {{Guards.'dis' Clauses}} end
   %% `{Combinator.choice Alternatives}`: `choice`, over a tuple of procedures.
   proc {Choose Alternatives} {Alternatives.{Space.choose {Width Alternatives}}} end

   %% `{Combinator.reify Statement ?Truth}`: 1 if a procedure's constraints hold, and 0 if they do not.
   proc {Reify Statement Truth}
      guard(Local Status _) = {Guards.start Statement}
   in
      Truth :: 0#1
      thread
         {WaitOr Truth Status}
         if {IsDet Status} andthen Status == failed then Truth = 0
         elseif {IsDet Status} andthen Status == succeeded(entailed) then Truth = 1
         elsecase Truth of 1 then _ = {Space.merge Local}
         [] 0 then case Status of failed then skip [] succeeded(entailed) then fail else {Wait _} end
         else fail
         end
      end
   end
end
