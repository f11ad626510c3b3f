%% A test for equality waits on N variables, which are bound one at a time.
%% prints: true
functor
import Application System
define
   N = {String.toInt {Application.getArgs plain}.1}
   Xs = {MakeList N}
   Same = thread Xs == {List.number 1 N 1} end
   {List.forAllInd Xs proc {$ I X} {Thread.preempt {Thread.this}} X = I end}
   {Wait Same} {System.show Same}
   {Application.exit 0}
end
