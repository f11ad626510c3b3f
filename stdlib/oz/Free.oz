%% Free search. A learner proposes values for the variables of a stable space, its anchor. They are told in a clone, and
%% whatever choices are left there are explored in the same way. So only the script ever says what a solution is.
%%
%% Each step gives `nil`, or else `Found#Then`: a solved space or `paused`, and a function for the next step.
functor
export Start Visit Next Tighten Reconsider Begin Advance
define
   %% How many candidates in a row may lead to nothing, before a learner keeps to the script's own distribution.
   Patience = 256

   %% A search for all solutions has no patience, as the script might leave some variables open in one.
   fun {Start WantsAll Seed}
      search(step:{NewCell fun {$} nil end} lead:{NewCell lead(number:0)} seed:Seed
             patience:if WantsAll then 0 else Patience end)
   end

   %% Has a search explore the node at the end of a path before all else. It uses up the root.
   fun {Visit Search Root Path}
      Then = @(Search.step)
   in
      (Search.step) := fun {$}
                        for Alternative in Path do {Space.commit Root Alternative} end
                        {Explore Search Root 0 Search.patience Then}
                     end
      unit
   end

   %% A search of the whole tree below a root.
   fun {Begin Root WantsAll}
      Search = {Start WantsAll 0}
   in
      _ = {Visit Search Root nil}
      Search
   end

   %% Takes back a solution, to hold it to the latest bound too.
   fun {Reconsider Search Solved} {Visit Search Solved nil} end

   %% A solved space, `paused` or `nil`.
   fun {Next Search}
      case {@(Search.step)} of Found#Then then (Search.step) := Then Found
      [] nil then (Search.step) := fun {$} nil end nil
      end
   end

   %% Has all further solutions beat one, which is a solved space or a value.
   fun {Tighten Search Order Solution}
      Best = if {Space.is Solution} then Kept = {Space.clone Solution} in fun {$} {Space.merge {Space.clone Kept}} end
             else fun {$} Solution end
             end
   in
      (Search.lead) := lead(number:@(Search.lead).number + 1 beat:proc {$ Root} {Order {Best} Root} end
                          repeat:proc {$ Root} Root = {Best} end)
      unit
   end

   %% A solved space or `nil`. Unless the order is `unit`, each is better than the last.
   fun {Advance Search Order}
      case {Next Search} of paused then {Advance Search Order}
      [] nil then nil
      [] Solved then
         if Order \= unit then _ = {Tighten Search Order Solved} end
         Solved
      end
   end

   %% Holds a space to the latest bound, unless it has met that one. Gives the number of that bound.
   fun {Hold Lead Node Met}
      if Met < Lead.number then {Space.inject Node Lead.beat} end
      Lead.number
   end

   fun {Settle Node Then Otherwise}
      case {Space.ask Node}
      of failed then paused#Then
      [] succeeded then {Native.noteSolution Node} Node#Then
      [] alternatives(Count) then {Otherwise Count}
      end
   end

   fun {Explore Search Node Before Patience Then}
      Met = {Hold @(Search.lead) Node Before}
   in
      {Settle Node Then fun {$ _}
                           case {Native.startLearning Node Search.seed Patience}
                           of nil then {Branch Search Node Met Patience Then}
                           [] Learner then {Learn Search Learner Node Met Patience div 4 Then}
                           end
                        end}
   end

   fun {Branch Search Node Met Patience Then}
      alternatives(Count) = {Space.ask Node}
      fun {From Alternative}
         Child = if Alternative < Count then {Space.clone Node} else Node end
      in
         {Space.commit Child Alternative}
         {Explore Search Child Met Patience if Alternative < Count then fun {$} {From Alternative + 1} end else Then end}
      end
   in
      {Native.noteChoice Node Search.patience == 0}
      {From 1}
   end

   fun {Learn Search Learner Anchor Met Patience Then}
      Lead = @(Search.lead)
      fun {Again} {Learn Search Learner Anchor Lead.number Patience Then} end
   in
      if Met < Lead.number then Solved = {Space.clone Anchor} in
         {Space.inject Solved Lead.repeat}
         {Space.inject Anchor Lead.beat}
         {Settle Anchor Then fun {$ _} {Native.absorbBound Learner Anchor Solved} {Again} end}
      elsecase {Native.nextCandidate Learner Anchor}
      of exhausted then paused#Then
      [] paused then paused#Again
      [] resigned then {Branch Search Anchor Met Patience Then}
      [] Count then Node = {Space.clone Anchor} in
         {Native.tellCandidate Learner Node 0 Count}
         if {Space.ask Node} == failed then
            {Native.noteRefusal Anchor}
            {Native.excludeCandidate Learner {Blame Learner {Space.clone Anchor} 0 Count}}
            paused#Again
         else
            {Native.excludeCandidate Learner Count}
            {Explore Search Node Met Patience Again}
         end
      end
   end

   %% How many of a candidate's first values it takes to fail a space that has been told some of them.
   fun {Blame Learner Node Told Count}
      if Told == Count orelse {Space.ask Node} == failed then Told
      else {Native.tellCandidate Learner Node Told Told + 1} {Blame Learner Node Told + 1 Count}
      end
   end
end
