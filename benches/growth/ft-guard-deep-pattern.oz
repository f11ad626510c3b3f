%% A guard asks for a path of N features, which is told one step at a time.
%% prints: done
functor
import Application System FT
define
   N = {String.toInt {Application.getArgs plain}.1}
   proc {Grow I Tree Between} if I > 0 then {Between} {Grow I-1 {FT.feature Tree next} Between} end end
   Root = {FT.term a}
   Done = thread cond {Grow N Root proc {$} skip end} then done end end
   {Delay 1}
   {Grow N Root proc {$} {Thread.preempt {Thread.this}} end}
   {Wait Done} {System.show Done}
   {Application.exit 0}
end
