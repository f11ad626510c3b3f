%% What each of Schedule's propagators infers that the weaker ones do not.
declare
fun {Starts Windows} {Map Windows FD.int} end
fun {Tuple Xs} {List.toTuple '#' Xs} end
fun {Places Xs} [{List.number 1 {Length Xs} 1}] end

proc {Cumulative Name Windows Durations Uses Capacity}
   S = {Space.new proc {$ Least} Xs = {Starts Windows} in
                     {Schedule.Name {Places Xs} {Tuple Xs} {Tuple Durations} {Tuple Uses} [Capacity]}
                     Least = {Map Xs FD.reflect.min}
                  end}
in
   {Show Name#if {Space.ask S} == failed then failed else {Space.merge S} end}
end

%% Two tasks that cannot overlap, though neither is sure to run at any time.
{Cumulative cumulative [0#3 1#9] [3 3] [2 2] 3}

%% Six tasks need 18 units of room in 16, though none is sure to run at any.
{Cumulative cumulative [0#5 0#5 0#5 0#5 0#5 0#5] [3 3 3 3 3 3] [1 1 1 1 1 1] 2}

%% The parts that the others must have between two times leave the last too little.
for Name in [cumulativeEF cumulativeTI] do {Cumulative Name [0#3 0#2 0#2 1#4] [2 4 2 3] [1 1 1 1] 2} end

%% The last must follow each of the others, and so both.
for Name in [serializedDisj serialized] do Xs = {Starts [0#14 1#17 14#30]} in
   {Schedule.Name {Places Xs} {Tuple Xs} 11#10#5}
   {Show Name#{FD.reflect.min {List.last Xs}}}
end

%% Each order of three tasks is found once, by each distributor.
for Name in [firstsDist lastsDist firstsLastsDist taskIntervalsDistP taskIntervalsDistO] do
   proc {Script Xs}
      Xs = {Tuple {Starts [0#6 0#6 0#6]}}
      {Schedule.serialized [[1 2 3]] Xs 1#2#3}
      {Schedule.Name [[1 2 3]] Xs 1#2#3}
      {FD.assign min Xs}
   end
in
   {Show Name#{Length {SearchAll Script}}}
end
