%% Data a million levels deep is compared, unified, printed, pickled, cloned and collected.
declare
fun {Nest Depth Core} if Depth == 0 then Core else {Nest Depth - 1 f(Core a)} end end
Deep = {Nest 1000000 a}
Hole
in
{System.gcDo}
{Show (Deep == {Nest 1000000 b})#(Deep == {Pickle.unpack {Pickle.pack Deep}})}
Deep = {Nest 1000000 Hole}
{Show Hole#{Length {Value.toVirtualString Deep 3000000 10}}}
{Show Deep == {SearchOne fun {$} Leaf Own = {Nest 1000000 Leaf} in choice fail [] Leaf = a end Own end}.1}
