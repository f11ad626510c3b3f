%% Search engines. All are one depth-first iterator, with recomputation, branch and bound and a limit on depth.
functor
export Base One All AllS AllP Best object:SearchObject
define
   %% A function that gives the next solution as a space, or else `nil`, `cut` or `stopped`.
   %%
   %% `open(Anchor Path Next Last Depth Bound)` is a node with the alternatives `Next` to `Last` left. It is recomputed by
   %% committing a clone of the space `Anchor` along `Path`, last first. `Bound` is the solution that it was held to.
   fun {Iterator Script Options}
      options(distance:Distance order:Order limit:Limit isStopped:IsStopped) =
         {Adjoin options(distance:1 order:unit limit:~1 isStopped:unit) Options}
      Pending = {NewCell root}
      Best = {NewCell unit}
      End = {NewCell nil}

      fun {Descend Node Anchor Path Depth Stack}
         case {Space.ask Node}
         of failed then {Backtrack Stack}
         [] succeeded then
            Pending := Stack
            if Order \= unit then Best := {Space.clone Node} end
            Node
         [] alternatives(Count) then
            if Depth == Limit then End := cut {Backtrack Stack}
            elseif IsStopped \= unit andthen {IsStopped} then {Backtrack open(Node nil 1 Count Depth @Best)|Stack}
            elseif Anchor == unit orelse Distance == 1 orelse (Distance > 1 andthen {Length Path} >= Distance) then
               Copy = {Space.clone Node}
            in
               {Space.commit Node 1}
               {Descend Node Copy [1] Depth+1 open(Copy nil 2 Count Depth @Best)|Stack}
            else
               {Space.commit Node 1}
               {Descend Node Anchor 1|Path Depth+1 open(Anchor Path 2 Count Depth @Best)|Stack}
            end
         end
      end

      proc {Replay Node Path}
         case Path of nil then skip [] Choice|Earlier then {Replay Node Earlier} {Space.commit Node Choice} end
      end

      fun {Backtrack Stack}
         case Stack of nil then Pending := nil @End
         [] open(Anchor Path Next Last Depth Bound)|Above then
            if IsStopped \= unit andthen {IsStopped} then Pending := Stack stopped
            else
               IsLastUse = Next == Last andthen Path == nil
               Node = if IsLastUse then Anchor else {Space.clone Anchor} end
               Rest = if Next == Last then Above else open(Anchor Path Next+1 Last Depth Bound)|Above end
               IsBehind = Bound \= @Best
            in
               {Replay Node Next|Path}
               if IsBehind then {Improve Node Order @Best} end
               {Descend Node if IsLastUse orelse IsBehind then unit else Anchor end Next|Path Depth+1 Rest}
            end
         end
      end
   in
      fun {$}
         case Pending := nil of root then {Descend {Space.new Script} unit nil 0 nil} [] Stack then {Backtrack Stack} end
      end
   end

   %% Holds a space to being better than a solution.
   proc {Improve Node Order Solution}
      {Space.inject Node proc {$ Root} {Order {Space.merge {Space.clone Solution}} Root} end}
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
      options(distance:Distance isStopped:fun {$} {IsDet Killed} end)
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

   Base = base(one: fun {$ Script} {First {Iterator Script options} AsValue} end
               all: fun {$ Script} {Every {Iterator Script options} AsValue} end
               best: fun {$ Script Order} {Final {Iterator Script options(order:Order)} AsValue} end)
   One = one(depth:{Depth AsValue} depthS:{Depth AsSpace} depthP:{Depth AsProcedure}
             bound:{Bounded AsValue} boundS:{Bounded AsSpace} boundP:{Bounded AsProcedure}
             iter:{Deepening AsValue} iterS:{Deepening AsSpace} iterP:{Deepening AsProcedure})
   All#AllS#AllP = {Exhaustive AsValue}#{Exhaustive AsSpace}#{Exhaustive AsProcedure}
   Best = best(bab:{BranchAndBound AsValue} babS:{BranchAndBound AsSpace} babP:{BranchAndBound AsProcedure}
               restart:{Restarting AsValue} restartS:{Restarting AsSpace} restartP:{Restarting AsProcedure})

   class SearchObject
      prop locking
      attr Next:fun {$} nil end Latest:nil IsStopped:false

      meth script(Script Order<=unit rcd:Distance<=1)
         Next := {Iterator Script options(distance:Distance order:Order isStopped:fun {$} @IsStopped end)}
         Latest := nil
      end

      meth stop IsStopped := true end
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
         lock IsStopped := false {Advance} end
      end
   end
end
