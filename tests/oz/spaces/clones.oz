%% A clone has its own state, even where that looks like data that it could share.
declare
class Box attr content:0 meth put(X) content := X end meth get($) @content end end
fun {WithObject} B = {New Box put(0)} in choice {B put({B get($)}+1)} [] {B put({B get($)}+2)} end {B get($)} end
fun {Pick N} if N == 0 then nil else 0|pair(1 {Space.choose 2})|{Pick N-1} end end
fun {WithName} K = {NewName} D = {NewDictionary} R = r(K:1) in D.K := {Space.choose 2} D.K + R.K end
{Show {SearchAll WithObject}}
{Show {SearchAll fun {$} L = {Pick 2} in {Wait L} L end}}
{Show {SearchAll WithName}}

%% An equation between two variables stays their equation in a clone, whichever way round it is told again.
local
   Original = {Space.new proc {$ Root} X Y in Root = X#Y#{Space.new proc {$ _} X = Y end} end}
   X#Y#Guard = {Space.merge {Space.clone Original}}
in
   Y = X
   {Show {Space.ask Guard}}
end

%% A waiting thread that is merged into the top level can wake and wait again.
declare
S = {Space.new proc {$ X#Y} {Wait X} {Wait Y} {Show X + Y} end}
{Wait {Space.ask S}}
X#Y = {Space.merge S}
in
X = 1
{Thread.preempt {Thread.this}}
Y = 2
