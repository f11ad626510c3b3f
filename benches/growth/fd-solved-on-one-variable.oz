%% N propagators on one variable are entailed, one after the other.
%% prints: N
%% memory: flat
functor
import Application System FD
define
   N = {String.toInt {Application.getArgs plain}.1}
   X = {FD.int 0#5}
   for _ in 1..N do Y = {FD.int 0#9} in X <: Y Y = 9 end
   {System.show N + 0 * {FD.reflect.min X}}
   {Application.exit 0}
end
