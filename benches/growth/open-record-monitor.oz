%% The arity of an open record is monitored while it gains N features.
%% prints: N
functor
import Application System RecordC
define
   N = {String.toInt {Application.getArgs plain}.1}
   R = {RecordC.tell r}
   Cancel Features = {RecordC.monitorArity R Cancel}
   for I in 1..N do R^I = I {Thread.preempt {Thread.this}} end
   {Cancel}
   {System.show {Length Features}}
   {Application.exit 0}
end
