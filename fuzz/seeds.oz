%% Writes a pickle of each kind of value to the folder that is its argument.
declare
[Folder] = {Application.getArgs plain}
Name = {NewName}
Cyclic = tree(left:Cyclic Name:[1 2.5 Cyclic])
class Counter feat a:1 attr n:0 meth init n := @n + 1 end meth get($) @n end end
fun {Squares N} if N == 0 then nil else N * N | {Squares N - 1} end end
fun {Guarded X} try case X of f(Y) then Y [] 2 then Cyclic.left end catch E then E end end
Values = [Cyclic Counter Squares Guarded {Pow 7 40}#{ByteString.make "text"}#{BitString.make 9 [1 8]}
          {NewChunk c(1:true Name:unit)}#{FS.value.make [1#5 9]}#Abs functor export A define A = 1 end]
{List.forAllInd Values proc {$ I X} {Pickle.save X Folder#"/seed-"#I} end}
{Pickle.saveCompressed Values.1 Folder#"/seed-compressed" 9}
