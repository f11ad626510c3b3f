%% A propagation that is preempted still ends before its statement does, and its failure is raised there.
declare
Top = 300000
fun {Pair} [{FD.int 0#Top} {FD.int 0#Top}] end
%% The solver does not see through this, so a cycle with it creeps.
fun {Same X} {FD.times X 1} end
proc {Refused P} {Show try {P} accepted catch failure(...) then refused end} end

{Refused proc {$} [X Y] = {Pair} in X <: Y {Same Y} <: X end}
{Refused proc {$} [X Y] = {Pair} in X =: Y + 1 {Same Y} =: X + 1 end}
{Refused proc {$} [X Y] = {Pair} B = (X <: Y) in {Same Y} <: X B = 1 end}

%% This one creeps down to a solution.
local [X Y] = {Pair} in 100000*X =<: 99999*Y + 7 Y =<: X {Show {FD.reflect.max X}} end

%% Another thread runs meanwhile, and its own constraint is not blamed.
local Turns = {NewCell 0} Stop Other in
   thread for until:{IsDet Stop} do Turns := @Turns + 1 {Thread.preempt {Thread.this}} end end
   thread Z = {FD.int 0#9} in Z >: 8 Other = Z end
   {Refused proc {$} [X Y] = {Pair} in X <: Y {Same Y} <: X end}
   Stop = unit {Wait Other}
   {Show Other#(@Turns > 0)}
end

%% No thread of a guard or of a committed space has told, so one is made.
local B = {FD.bool} Answer = thread cond [X Y] = {Pair} in B = (X <: Y) {Same Y} <: X then yes else no end end in
   {Delay 5} B = 1 {Wait Answer} {Show Answer}
end
{Show {SearchAll fun {$} [X Y] = {Pair} B = (X <: Y) in {Same Y} <: X {FD.distribute generic(value:max) [B]} B end}}
