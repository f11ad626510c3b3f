%% A unification that waits for futures goes on with each as it comes, and its failure is its own thread's.
declare
fun {Views Xs} {Map Xs fun {$ X} !!X end} end
fun {Try A B} thread try A = B done catch failure(...) then refused end end end
proc {Settle} {Delay 5} end

%% The second equation gives what the first future needs.
local A B X Result = {Try pair(!!A !!B) pair(1 g(X))} in
   thread {Wait X} A = X end
   {Settle} B = g(1)
   {Wait Result} {Show Result}
end

%% Few futures and many, of which only the last is ever bound.
for Count in [2 500] do
   Sources = {MakeList Count}
   Result = {Try {Views Sources} {List.number 1 Count 1}}
in
   {Settle} {List.last Sources} = wrong
   {Wait Result} {Show Result}
end

local Sources = {MakeList 500} Copies = {MakeList 500} Result in
   Result = {Try {Views Sources} {Map Copies fun {$ X} box(X) end}}
   {List.forAllInd {Reverse Sources} proc {$ I X} {Thread.preempt {Thread.this}} X = box(I) end}
   {Wait Result} {Show Result#Copies.1}
end

%% The residue is cloned with its thread.
local
   fun {Script} Source Result = {Try [0 1 !!Source] [0 1 2]} in Source = choice 2 [] 3 end Result end
in
   {Show {SearchAll Script}}
end
