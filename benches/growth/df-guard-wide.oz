%% A guard supposes N facts, which are told one at a time.
%% prints: done
functor
import Application System DF
define
   N = {String.toInt {Application.getArgs plain}.1}
   B = {DF.new ""}
   Done = thread cond for I in 1..N do {DF.tell B "o"#I#"[p]."} end then done end end
   {Delay 1}
   for I in 1..N do {Thread.preempt {Thread.this}} {DF.tell B "o"#I#"[p]."} end
   {Wait Done} {System.show Done}
   {Application.exit 0}
end
