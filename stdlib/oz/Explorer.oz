%% Depth-first search that reports each node to the live page, if one is open.
functor
export One all:Every Best object:Receive
define
   %% `Order` is `unit` but for branch and bound.
   proc {Explore Script Order WantsAll}
      Tree = {Native.newTree}
      Counts = {Record.toDictionary counts('choice':0 failed:0 succeeded:0)}
      Solutions = {NewCell nil}

      %% Returns the node's number.
      fun {Note Parent Status Node}
         Counts.Status := Counts.Status + 1
         if Tree \= false then {Native.addNode Tree Parent Status Node} end
         Counts.'choice' + Counts.failed + Counts.succeeded - 1
      end

      %% `Known` is how many solutions there were when the space was last bounded.
      proc {Visit Node Parent Known}
         Found = Counts.succeeded
      in
         if Order \= unit andthen Found > Known then Latest = @Solutions.1 in
            {Space.inject Node proc {$ Root} {Order {Space.merge {Space.clone Latest}} Root} end}
         end
         case {Space.ask Node}
         of failed then _ = {Note Parent failed Node}
         [] succeeded then _ = {Note Parent succeeded Node} Solutions := Node|@Solutions
         [] alternatives(Count) then Own = {Note Parent 'choice' Node} in
            for Alternative in 1..Count while:WantsAll orelse @Solutions == nil do
               Child = if Alternative < Count then {Space.clone Node} else Node end
            in
               {Space.commit Child Alternative}
               {Visit Child Own Found}
            end
         end
      end
   in
      {Visit {Space.new Script} 0 0}
      {Browser.browse {Map if Order == unit then {Reverse @Solutions} else {List.take @Solutions 1} end Space.merge}}
      if Tree == false then
         {System.showError 'explored: choices '#Counts.'choice'#', failures '#Counts.failed#', solutions '#Counts.succeeded}
      end
   end

   %% `{Explorer.one Script}`: draws the search for a first solution, and browses a list of it.
   proc {One Script} {Explore Script unit false} end

   %% `{Explorer.all Script}`: draws the whole search tree, and browses the list of solutions.
   proc {Every Script} {Explore Script unit true} end

   %% `{Explorer.best Script Order}`: draws a search by branch and bound, and browses a list of the best solution.
   proc {Best Script Order} {Explore Script Order true} end

   %% `{Explorer.object Message}`: takes `one(S)`, `all(S)`, `all(S Order)`, `script(S)`; options and actions do nothing.
   proc {Receive Message}
      case Message
      of one(Script ...) then {One Script}
      [] all(Script ...) then {Explore Script {CondSelect Message 2 unit} true}
      [] script(Script ...) then {Explore Script {CondSelect Message 2 unit} true}
      else true = {Member {Label Message} [add delete option clear close]}
      end
   end
end
