%% A loop posts N small FD problems at the top level, and drops them unsolved.
%% prints: N
%% memory: flat
functor
import Application System FD
define
   N = {String.toInt {Application.getArgs plain}.1}
   for _ in 1..N do X Y in [X Y] ::: 0#9 X + Y =: 9 X \=: 4 end
   {System.show N}
   {Application.exit 0}
end
