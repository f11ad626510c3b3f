%% A search that undoes has the solutions and the effects of one that clones.
declare
fun {Deep N} if N == 0 then choice 0 [] 1 end else {Deep N-1} + 2 end end
proc {Pick Xs X} choice Xs = X|_ [] {Pick Xs.2 X} end end
proc {Member3 X} choice X = 1 [] X = 2 [] X = 3 end end

%% State goes back, also in an object that is older than the choice.
{Show {SearchAll fun {$} C = {NewCell 0} D = {NewDictionary} in
                    choice C := @C + 1 D.a := 1 [] C := @C + 10 D.b := 2 end
                    choice skip [] {Dictionary.remove D a} end
                    @C#{Dictionary.keys D}
                 end}}
%% Frames far below the choice return again.
{Show {SearchAll fun {$} {Deep 100000} + {Deep 50} end}}
%% A handler far below the choice catches each failure.
{Show {SearchAll fun {$} try {Deep 500} = 1001 odd catch failure(...) then even end end}}
%% What lasts happens once for each alternative, in order.
{Show {SearchAll proc {$ X} {Member3 X} {Show visit(X)} X = choice 2 [] 3 end end}}
%% A sleeping thread is woken in each alternative.
{Show {SearchAll proc {$ Y} X in thread Y = X * X end {Member3 X} end}}
%% A solution shares nothing that is undone later.
{Show {SearchAll fun {$} X Y Pair = X#Y in {Member3 X} {Member3 Y} (X < Y) = true Pair end}}
%% Cyclic terms unify.
{Show {Length {SearchAll proc {$ _} X = f(X) Y = f(f(Y)) in choice X = Y [] X = f(f(g)) [] Y = f(X) end end}}}
%% Two searches take turns, with collections in between.
local
   fun {Lazily Items} {New Search.object script(fun {$} {Pick {Map Items fun {$ I} [I] end}} end)} end
   [A B] = {Map [[1 2 3 4] [a b c d]] Lazily}
in
   for _ in 1..3 do {Show {A next($)}#{B next($)}} {System.gcDo} end
end
