declare
fun {Solutions Count Spec Post} {SearchAll proc {$ Xs} Xs = {FD.list Count Spec} {Post Xs} {FD.distribute naive Xs} end} end
{Show {Solutions 2 0#9 proc {$ Xs} {FD.table Xs [[1 2] [3 4] [3 50]]} end}}
{Show {Solutions 3 0#9 FD.circuit}}
{Show {Solutions 3 1#2 proc {$ [I X Y]} {FD.element I [X 2] Y} X <: Y end}}
{Show {Solutions 3 0#9 proc {$ Xs} {FD.cardinality Xs [4 7] [1 {FD.decl}]} end}}
