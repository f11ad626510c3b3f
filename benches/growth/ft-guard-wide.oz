%% A guard asks for labels on N trees, which are told one at a time.
%% prints: done
functor
import Application System FT
define
   N = {String.toInt {Application.getArgs plain}.1}
   Xs = {MakeList N}
   Done = thread cond for X in Xs do {FT.label X a} end then done end end
   {Delay 1}
   for X in Xs do {Thread.preempt {Thread.this}} {FT.label X a} end
   {Wait Done} {System.show Done}
   {Application.exit 0}
end
