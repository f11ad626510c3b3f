%% A timetable in which each course is the set of its periods. A week has five days of two periods.
declare
Courses = courses(algebra: course(periods:3 teacher:a years:[1])
                  logic: course(periods:2 teacher:a years:[1 2])
                  compilers: course(periods:3 teacher:b years:[2])
                  databases: course(periods:2 teacher:b years:[1])
                  networks: course(periods:3 teacher:c years:[2]))
Away = away(a:[1#2] b:[9#10] c:[1 3 5 7 9])
Days = days(mon tue wed thu fri)

proc {Timetable ?Periods}
   fun {Those Keep} [Periods.Name suchthat Name in {Arity Courses} if {Keep Courses.Name}] end
in
   Periods = {FS.var.record.upperBound periods {Arity Courses} 1#10}
   for Name#Course in {Record.toListInd Courses} do
      {FS.card Periods.Name Course.periods}
      {FS.disjoint Periods.Name {FS.value.make Away.(Course.teacher)}}
      for Day in 1..5 do
         {FS.cardRange 0 1 {FS.intersect Periods.Name {FS.value.make 2*Day - 1#2*Day}}}
      end
   end
   for Teacher in {Arity Away} do {FS.disjointN {Those fun {$ C} C.teacher == Teacher end}} end
   for Year in [1 2] do {FS.disjointN {Those fun {$ C} {Member Year C.years} end}} end
   {FS.distribute naive Periods}
end

[Solution] = {SearchOne Timetable}
for Name#Set in {Record.toListInd Solution} do
   {Show Name([Days.((P + 1) div 2)#(2 - P mod 2) suchthat P in {FS.reflect.lowerBoundList Set}])}
end
