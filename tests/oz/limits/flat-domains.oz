%% options: --max-memory 12M
%% Problems that are solved, or that nobody can reach, are collected. One that is held goes on in the reused solver.
declare
[A B C] = {FD.list 3 0#9}
{FD.distinct [A B C]} A + B =: C A \=: 4
Wide = {FD.int [0 100000 200000]}
Set = {FS.var.bounds [1] [1 2 3]}
Last = local Hidden = {FD.int 0#9} in Hidden =: C - 1 {FD.plus Hidden 10} end
proc {Churn Count}
   for I in 1..Count do X Y Z in
      [X Y Z] ::: 0#9 X + Y =: 9 {FD.distinct [X Y Z]} Z \=: 5
      if I mod 2 == 0 then 2*X + 4*Y =: 24 end
      if I mod 100 == 0 then _ = {FS.unionN {FS.var.list.upperBound 4 [1#3]}} _ = {FD.int [1 I + 70000]} end
   end
end
{Churn 60000}
A = 2 B >: 6 Wide >: 100000 {FS.card Set 3}
{Show [A B C Last Wide Set]}
{Show {SearchAll proc {$ X} X :: 1#3 for _ in 1..40000 do {FD.int 0#9} + 1 =: 4 end {FD.distribute ff [X]} end}}
