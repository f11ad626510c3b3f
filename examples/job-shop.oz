%% The 6 × 6 job shop of Fisher and Thompson. Each job visits the machines in its own order, as Machine#Duration.
%% `situ solve --best examples/job-shop.oz` finds the shortest schedule, on every core.
%% command: solve --best --workers 1
functor
import FD Schedule
export Script Order
define
   Jobs = [[3#1 1#3 2#6 4#7 6#3 5#6]
           [2#8 3#5 5#10 6#10 1#10 4#4]
           [3#5 4#4 6#8 1#9 2#1 5#7]
           [2#5 1#5 3#5 4#3 5#8 6#9]
           [3#9 2#3 5#5 6#4 1#3 4#1]
           [2#3 4#3 6#9 1#10 5#4 3#1]]

   %% A task is named by its job and its step, as in j2s5.
   Tasks = {List.mapInd Jobs
            fun {$ J Steps}
               {List.mapInd Steps
                fun {$ S Machine#Time} task(name:{VirtualString.toAtom j#J#s#S} machine:Machine time:Time) end}
            end}
   Duration = {List.toRecord duration [T.name#T.time suchthat T in {Flatten Tasks}]}
   Machines = [[T.name suchthat T in {Flatten Tasks} if T.machine == M] suchthat M in 1..6]
   Horizon = {Record.foldL Duration Number.'+' 0}

   proc {Script ?Root}
      schedule(finish:Finish starts:Starts) = Root
      Start = {FD.record start {Arity Duration} 0#Horizon}
   in
      Finish :: 0#Horizon
      Starts = [[Start.(T.name) suchthat T in Job] suchthat Job in Tasks]
      for Job in Tasks  Times in Starts do
         for T in Job  Time in Times  Next in {Append Times.2 [Finish]} do Time + T.time =<: Next end
      end
      {Schedule.serialized Machines Start Duration}
      {Schedule.firstsLastsDist Machines Start Duration}
      %% Once each machine's tasks are in order, the earliest starts are a solution.
      {FD.assign min Start}
      {FD.assign min [Finish]}
   end

   proc {Order Old New} New.finish <: Old.finish end
end
