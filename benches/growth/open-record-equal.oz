%% A test for equality waits on two open records that gain N features.
%% prints: true
functor
import Application System RecordC
define
   N = {String.toInt {Application.getArgs plain}.1}
   A = {RecordC.tell r} B = {RecordC.tell r}
   Same = thread A == B end
   for I in 1..N do A^I = I B^I = I {Thread.preempt {Thread.this}} end
   A = B
   {Wait Same} {System.show Same}
   {Application.exit 0}
end
