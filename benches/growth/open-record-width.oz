%% The width of an open record is constrained while it gains N features.
%% prints: N
functor
import Application System RecordC
define
   N = {String.toInt {Application.getArgs plain}.1}
   R = {RecordC.tell r}
   Width = {RecordC.width R}
   for I in 1..N do R^I = I {Thread.preempt {Thread.this}} end
   Width =<: N
   {System.show {Record.width R}}
   {Application.exit 0}
end
