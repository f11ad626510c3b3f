declare
fun lazy {From N} {Show making(N)} N|{From N+1} end
Numbers = {From 1}
{Show Numbers}
{Show Numbers.2.1}

%% A future cannot be bound through, and passes need on.
Source = {ByNeed fun {$} 42 end}
View = !!Source
{Show {Value.status View}#View+0}

%% A thread that never waits does not starve the others.
local Stop in
   thread proc {Spin} if {IsDet Stop} then skip else {Spin} end end in {Spin} end
   thread Stop = unit end
   {Wait Stop}
end

%% A lock is reentrant, and serves its applicants in turn.
local L = {NewLock} Log P = {NewPort Log} in
   for I in 1..3 do thread lock L then lock L then {Send P enter(I)} {Delay 2} {Send P leave(I)} end end end end
   {Show {List.take Log 6}}
end

local Victim Result in
   thread Victim = {Thread.this} try {Wait _} catch E then Result = E end end
   {Wait Victim}
   {Show {Thread.state Victim}}
   {Thread.injectException Victim wake}
   {Wait Result}
   {Show Result}
end
