%% Guards over feature trees, where they meet merging, cloning, futures and tests.
\insert '../papers/parts/verdicts.oz'
declare
fun {Tree} {FT.term unit} end
proc {Settle} {Delay 5} end

%% The local variables of a guard that was taken keep their constraints.
local X = {FT.term a(f:{FT.term b})} in
   cond L in {FT.feature X f L} then {FT.feature L g _} {Show {FT.least L}#{FT.least X}} end
end

%% A clone has its own trees, which are tied to the global ones as the original's are.
local G = {FT.term g(f:_)} in
   {Show {SearchAll fun {$} L M = {FT.term unit(L)} in {FT.leq G L} {FT.label M choice a [] b end} {FT.least M} end}}
end

%% A tell above can reach a guard through the constraints of the script between, so that script is not stable.
local G = {Tree} Found = thread {SearchAll fun {$} L in {FT.leq G L} cond {FT.label L a} then yes else no end end} end in
   {Settle} {FT.label G a} {Wait Found} {Show Found}
end

%% A variable that is a tree only in a guard is bound above: to a tree, and to a future.
local X Y Source T = {FT.term a} Guard = {Watch proc {$} {FT.label X a} {FT.leq X Y} end} in
   X = T {Show {Verdict Guard}}
   Y = !!Source {Settle} {Show {Verdict Guard}}
   Source = {Value.failed failure} {Settle} {Show {Verdict Guard}}
end

%% A test wakes when the order decides it.
local A = {Tree} B = {Tree} C = {Tree} Same = thread A == B end Other = thread A == C end in
   {Settle} {FT.leq A B} {FT.leq B A} {Wait Same}
   {FT.label B a} {FT.label C c} {Wait Other}
   {Show Same#Other}
end

%% The spaces above close a cycle far from what the guard has told.
local [X Y Z] = {Map [_ _ _] fun {$ T} {FT.finite T} T end} Guard = {Watch proc {$} {FT.feature X f Y} end} in
   {FT.feature Y g Z} {Show {Verdict Guard}}
   {FT.feature Z h X} {Show {Verdict Guard}}
end

%% The variable that a guard has let go of is bound by then, and a collection skips it.
local X T = {FT.term unit} Guard = {Watch proc {$} {FT.label X a} end} in
   {Wait {Verdict Guard}} X = T {System.gcDo} _ = {MakeList 100} {System.gcDo}
   {FT.label T a} {Show {Verdict Guard}}
end
