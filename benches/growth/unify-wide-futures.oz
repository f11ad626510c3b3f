%% A unification waits on N futures, which are bound one at a time.
%% prints: done
functor
import Application System
define
   N = {String.toInt {Application.getArgs plain}.1}
   Xs = {MakeList N}
   Done = thread {Map Xs fun {$ X} !!X end} = {List.number 1 N 1} done end
   {List.forAllInd Xs proc {$ I X} {Thread.preempt {Thread.this}} X = I end}
   {Wait Done} {System.show Done}
   {Application.exit 0}
end
