%% The distributors, which order the tasks of each resource.
functor
export FirstsDist LastsDist FirstsLastsDist TaskIntervalsDistP TaskIntervalsDistO
define
   %% Serializes the resource with the least slack first, by choosing which of its tasks is first or last of those left.
   proc {Rank Ends Resources Start Duration}
      fun {Earliest Task} {FD.reflect.min Start.Task} end
      fun {Latest Task} {FD.reflect.max Start.Task} + Duration.Task end
      fun {Work Tasks} {FoldL Tasks fun {$ Sum Task} Sum + Duration.Task end 0} end
      fun {Least Tasks Key} {FoldL Tasks.2 fun {$ Best Task} if {Key Task} < {Key Best} then Task else Best end end Tasks.1} end
      fun {Release Tasks} {Earliest {Least Tasks Earliest}} end
      fun {Deadline Tasks} {Latest {Least Tasks fun {$ Task} ~{Latest Task} end}} end
      fun {Slack Tasks} {Deadline Tasks} - {Release Tasks} - {Work Tasks} end

      fun {Candidates End Tasks}
         Total = {Work Tasks}
         fun {Fits Task}
            Others = {List.subtract Tasks Task}
         in
            if End == first then {Earliest Task} + Total =< {Deadline Others} else {Release Others} + Total =< {Latest Task} end
         end
         fun {IsSooner A B}
            if End == first then {Earliest A} < {Earliest B} orelse {Earliest A} == {Earliest B} andthen {Latest A} < {Latest B}
            else {Latest A} > {Latest B} orelse {Latest A} == {Latest B} andthen {Earliest A} > {Earliest B}
            end
         end
      in
         End#{Sort {Filter Tasks Fits} IsSooner}
      end

      fun {IsPlaced Tasks} {All Tasks fun {$ Task} {IsDet Start.Task} end} end
      fun {IsBefore A B} Start.A < Start.B orelse Start.A == Start.B andthen Duration.A < Duration.B end

      proc {Serialize Tasks}
         case Tasks of _|_|_ andthen {IsPlaced Tasks} then
            First|Others = {Sort Tasks IsBefore}
         in
            _ = {FoldL Others fun {$ A B} (Start.A + Duration.A =< Start.B) = true B end First}
         [] _|_|_ then
            End#Possible = {Least {Map Ends fun {$ End} {Candidates End Tasks} end} fun {$ _#Them} {Length Them} end}
            Task = {Nth Possible {Space.choose {Length Possible}}}
            Others = {List.subtract Tasks Task}
         in
            for Other in Others do
               A#B = if End == first then Task#Other else Other#Task end
            in
               Start.A + Duration.A =<: Start.B
            end
            {Space.waitStable}
            {Serialize Others}
         else skip
         end
      end

      proc {SerializeAll Left}
         if {All Left IsPlaced} then {ForAll Left Serialize}
         else Critical = {Least Left Slack} in {Serialize Critical} {SerializeAll {List.subtract Left Critical}}
         end
      end
   in
      {Space.waitStable}
      {SerializeAll {Filter {Map {Native.vector Resources} Native.vector} fun {$ Tasks} Tasks \= nil end}}
   end

   %% `{Schedule.firstsDist Tasks Start Duration}`: orders each resource's tasks, by choosing the first of those left.
   proc {FirstsDist Resources Start Duration} {Rank [first] Resources Start Duration} end
   %% `{Schedule.lastsDist Tasks Start Duration}`: orders each resource's tasks, by choosing the last of those left.
   proc {LastsDist Resources Start Duration} {Rank [last] Resources Start Duration} end
   %% `{Schedule.firstsLastsDist Tasks Start Duration}`: orders each resource's tasks, from the end with fewer candidates.
   proc {FirstsLastsDist Resources Start Duration} {Rank [first last] Resources Start Duration} end

   proc {OrderPairs IsForProof Resources Start Duration}
      if {Native.orderTasks Resources Start Duration IsForProof} == 0 then {OrderPairs IsForProof Resources Start Duration} end
   end

   %% `{Schedule.taskIntervalsDistP Tasks Start Duration}`: orders tasks pair by pair, to prove that none is better.
   proc {TaskIntervalsDistP Resources Start Duration} {OrderPairs true Resources Start Duration} end
   %% `{Schedule.taskIntervalsDistO Tasks Start Duration}`: orders tasks pair by pair, to find good schedules soon.
   proc {TaskIntervalsDistO Resources Start Duration} {OrderPairs false Resources Start Duration} end
end
