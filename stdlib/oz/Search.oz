%% Search engines. Most are ways of running one depth-first iterator.
functor
export Base One All AllS AllP Best free:FreeSearch object:SearchObject parallel:ParallelSearch
define
   %% A function that gives the next solution as a space, or else `nil`, `cut` or `stopped`. It stops once the variable
   %% that the option `stop` gives is bound.
   fun {Iterator Script Options}
      options(distance:Distance order:Order limit:Limit stop:Stop ...) =
         {Adjoin options(distance:1 order:unit limit:~1 stop:fun {$} _ end) Options}
      Engine = {Native.startSearch {Space.new Script} Distance Limit}
      fun {Advance} case {Native.nextSolution Engine {Stop}} of paused then {Advance} [] Found then Found end end
   in
      {CondSelect Options engine _} = Engine
      fun {$}
         Found = {Advance}
      in
         if Order \= unit andthen {Space.is Found} then Best = {Space.clone Found} in
            {Native.boundSearch Engine proc {$ Root} {Order {Space.merge {Space.clone Best}} Root} end}
         end
         Found
      end
   end

   fun {FreeIterator Script WantsAll Order}
      State = {Free.begin {Space.new Script} WantsAll}
   in
      fun {$} {Free.advance State Order} end
   end

   %% What is made of an iterator. `Output` turns a solved space into what the caller wants.

   fun {First Next Output}
      case {Next} of stopped then nil [] nil then nil [] cut then cut [] Solved then [{Output Solved}] end
   end

   fun {Every Next Output}
      Solved = {Next}
   in
      if {Space.is Solved} then {Output Solved}|{Every Next Output} else nil end
   end

   fun {Final Next Output}
      fun {After Found}
         Solved = {Next}
      in
         if {Space.is Solved} then {After [Solved]} else {Map Found Output} end
      end
   in
      {After nil}
   end

   AsValue = Space.merge
   fun {AsSpace Solved} Solved end
   fun {AsProcedure Solved} fun {$} {Space.merge {Space.clone Solved}} end end

   fun {Killable Distance ?Kill}
      Killed
   in
      proc {Kill} Killed = unit end
      options(distance:Distance stop:fun {$} Killed end)
   end

   %% The engines, each for a kind of output.

   fun {Depth Output}
      fun {$ Script Distance ?Kill} {First {Iterator Script {Killable Distance Kill}} Output} end
   end

   fun {Bounded Output}
      fun {$ Script Limit Distance ?Kill}
         {First {Iterator Script {AdjoinAt {Killable Distance Kill} limit Limit}} Output}
      end
   end

   fun {Deepening Output}
      fun {$ Script Distance ?Kill}
         Options = {Killable Distance Kill}
         fun {From Limit}
            case {First {Iterator Script {AdjoinAt Options limit Limit}} Output}
            of cut then {From 2*Limit}
            [] Found then Found
            end
         end
      in
         {From 1}
      end
   end

   %% Passing over an alternative is a discrepancy.
   fun {Discrepant Output}
      fun {$ Script Limit ?Kill}
         Killed Root = {Space.new Script}
         %% The first solution with at most so many discrepancies, or `nil`.
         fun {Probe Node Left}
            case if {IsDet Killed} then failed else {Space.ask Node} end
            of failed then nil
            [] succeeded then [{Output Node}]
            [] alternatives(Count) then
               Other = if Left > 0 then Copy = {Space.clone Node} in {Space.commit Copy 2#Count} {Probe Copy Left-1} else nil end
            in
               if Other == nil then {Space.commit Node 1} {Probe Node Left} else Other end
            end
         end
         fun {From Allowed}
            if Allowed > Limit then nil elsecase {Probe {Space.clone Root} Allowed} of nil then {From Allowed+1} [] Found then Found end
         end
      in
         proc {Kill} Killed = unit end
         {From 0}
      end
   end

   fun {Exhaustive Output}
      fun {$ Script Distance ?Kill} {Every {Iterator Script {Killable Distance Kill}} Output} end
   end

   fun {BranchAndBound Output}
      fun {$ Script Order Distance ?Kill}
         {Final {Iterator Script {AdjoinAt {Killable Distance Kill} order Order}} Output}
      end
   end

   fun {Restarting Output}
      fun {$ Script Order Distance ?Kill}
         Options = {Killable Distance Kill}
         fun {Beat Found}
            proc {Better Root}
               {Script Root}
               for Solution in Found do {Order {Space.merge {Space.clone Solution}} Root} end
            end
         in
            case {First {Iterator Better Options} AsSpace} of nil then {Map Found Output} [] Next then {Beat Next} end
         end
      in
         {Beat nil}
      end
   end

   %% `{Search.base.all Script ?Solutions}`: all solutions, depth first.
   %% `{Search.base.best Script Order ?Solutions}`: `[Best]` or `nil`, where `{Order Old New}` makes `New` better.
   %% `{Search.base.one Script ?Solutions}`: `[First]` or `nil`.
   Base = base(one: fun {$ Script} {First {Iterator Script options} AsValue} end
               all: fun {$ Script} {Every {Iterator Script options} AsValue} end
               best: fun {$ Script Order} {Final {Iterator Script options(order:Order)} AsValue} end)
   %% `{Search.free.all Script ?Solutions}`: all solutions, in an order of the engine's own, which learns from failure.
   %% `{Search.free.best Script Order ?Solutions}`: `[Best]` or `nil`, by an engine that learns from failure.
   %% `{Search.free.one Script ?Solutions}`: `[Any]` or `nil`, by an engine that learns from failure.
   FreeSearch = free(one: fun {$ Script} {First {FreeIterator Script false unit} AsValue} end
                     all: fun {$ Script} {Every {FreeIterator Script true unit} AsValue} end
                     best: fun {$ Script Order} {Final {FreeIterator Script false Order} AsValue} end)
   %% `{Search.one.bound Script Depth Distance ?Kill ?Solutions}`: the first solution within a depth, or `nil`, or `cut`.
   %% `{Search.one.boundP Script Depth Distance ?Kill ?Solutions}`: like `bound`, with a function that makes it.
   %% `{Search.one.boundS Script Depth Distance ?Kill ?Solutions}`: like `bound`, with its space.
   %% `{Search.one.depth Script Distance ?Kill ?Solutions}`: the first solution, depth first.
   %% `{Search.one.depthP Script Distance ?Kill ?Solutions}`: like `depth`, with a function that makes it.
   %% `{Search.one.depthS Script Distance ?Kill ?Solutions}`: like `depth`, with its space.
   %% `{Search.one.iter Script Distance ?Kill ?Solutions}`: the first solution, by doubling a limit on the depth.
   %% `{Search.one.iterP Script Distance ?Kill ?Solutions}`: like `iter`, with a function that makes it.
   %% `{Search.one.iterS Script Distance ?Kill ?Solutions}`: like `iter`, with its space.
   %% `{Search.one.lds Script Discrepancies ?Kill ?Solutions}`: the first solution that strays least from the first choices.
   %% `{Search.one.ldsP Script Discrepancies ?Kill ?Solutions}`: like `lds`, with a function that makes it.
   %% `{Search.one.ldsS Script Discrepancies ?Kill ?Solutions}`: like `lds`, with its space.
   One = one(lds:{Discrepant AsValue} ldsS:{Discrepant AsSpace} ldsP:{Discrepant AsProcedure}
             depth:{Depth AsValue} depthS:{Depth AsSpace} depthP:{Depth AsProcedure}
             bound:{Bounded AsValue} boundS:{Bounded AsSpace} boundP:{Bounded AsProcedure}
             iter:{Deepening AsValue} iterS:{Deepening AsSpace} iterP:{Deepening AsProcedure})
   %% `{Search.all Script Distance ?Kill ?Solutions}`: all solutions, recomputing up to `Distance` choices.
   %% `{Search.allP Script Distance ?Kill ?Solutions}`: like `all`, with a function that makes each solution.
   %% `{Search.allS Script Distance ?Kill ?Solutions}`: like `all`, with a space for each solution.
   All#AllS#AllP = {Exhaustive AsValue}#{Exhaustive AsSpace}#{Exhaustive AsProcedure}
   %% `{Search.best.bab Script Order Distance ?Kill ?Solutions}`: the best solution, by branch and bound.
   %% `{Search.best.babP Script Order Distance ?Kill ?Solutions}`: like `bab`, with a function that makes it.
   %% `{Search.best.babS Script Order Distance ?Kill ?Solutions}`: like `bab`, with its space.
   %% `{Search.best.restart Script Order Distance ?Kill ?Solutions}`: the best solution, starting afresh after each.
   %% `{Search.best.restartP Script Order Distance ?Kill ?Solutions}`: like `restart`, with a function that makes it.
   %% `{Search.best.restartS Script Order Distance ?Kill ?Solutions}`: like `restart`, with its space.
   Best = best(bab:{BranchAndBound AsValue} babS:{BranchAndBound AsSpace} babP:{BranchAndBound AsProcedure}
               restart:{Restarting AsValue} restartS:{Restarting AsSpace} restartP:{Restarting AsProcedure})

   %% `Search.object`: a class that gives solutions on demand: `script`, `next`, `last`, `stop`, `clear`, `statistics`.
   class SearchObject
      prop locking
      attr Next:fun {$} nil end Latest:nil Stop Engine:unit

      meth script(Script Order<=unit rcd:Distance<=1)
         Engine := _
         Next := {Iterator Script options(distance:Distance order:Order engine:@Engine stop:fun {$} @Stop end)}
         Latest := nil
      end

      meth statistics($)
         if @Engine == unit then statistics(nodes:0 failures:0 solutions:0 depth:0) else {Native.searchStatistics @Engine} end
      end

      meth stop @Stop = unit end
      meth clear Next := fun {$} nil end Latest := nil end
      meth next($) SearchObject,Resume(false AsValue $) end
      meth nextS($) SearchObject,Resume(false AsSpace $) end
      meth nextP($) SearchObject,Resume(false AsProcedure $) end
      meth last($) SearchObject,Resume(true AsValue $) end
      meth lastS($) SearchObject,Resume(true AsSpace $) end
      meth lastP($) SearchObject,Resume(true AsProcedure $) end

      meth Resume(ToTheEnd Output $)
         fun {Advance}
            case {@Next} of stopped then stopped
            [] nil then {Map Latest := nil Output}
            [] Solved then
               if ToTheEnd then Latest := [Solved] {Advance} else Latest := nil [{Output Solved}] end
            end
         end
      in
         lock Stop := _ {Advance} end
      end
   end

   %% `Search.parallel`: a class that searches on many cores: `init`, `one`, `all`, `best`, `stop`, `statistics`.
   %% Each worker is a machine of its own, on this computer, whatever the hosts are called.
   class ParallelSearch
      prop locking
      attr Workers Job:unit Statistics:statistics(nodes:0 failures:0 solutions:0 depth:0)

      meth init(...)=Hosts
         fun {Add Sum Host} Sum + case Host of Count#_ then Count elseif {IsInt Host} then Host else 1 end end
      in
         Workers := {Record.foldL Hosts Add 0}
      end

      meth one(Program $) ParallelSearch,Run(one Program $) end
      meth all(Program $) ParallelSearch,Run(all Program $) end
      meth best(Program $) ParallelSearch,Run(best Program $) end
      meth stop if @Job \= unit then {Native.stopParallel @Job} end lock skip end end
      meth close ParallelSearch,stop end
      meth trace(_) skip end
      meth statistics($) @Statistics end

      meth Run(Goal Program $)
         lock Started#Done = {Native.startParallel Goal Program @Workers} in
            Job := Started
            try {Wait Done} finally Job := unit {Native.stopParallel Started} end
            case {Native.finishParallel Started} of Solutions#Counts then Statistics := Counts Solutions end
         end
      end
   end
end
