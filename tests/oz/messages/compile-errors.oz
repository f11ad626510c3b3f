%% exit: 2
declare
Length2 = {Lenght [1 2]}
fun {Twice X X} X + end
{Show {List.fold nil}}
3 + 4
proc {P} self end
R = r(a:1 a:2)
for X in 1..2 colect:C do skip end
{Show “quoted”}
