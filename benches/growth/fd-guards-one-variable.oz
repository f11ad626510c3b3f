%% N guards in turn relate one global variable with another, and are entailed.
%% prints: N
%% memory: flat
functor
import Application System FD
define
   N = {String.toInt {Application.getArgs plain}.1}
   X = {FD.int 0#5}
   {System.show for _ in 1..N sum:Add do Y = {FD.int 6#9} in {Add cond X <: Y then 1 else 0 end} end}
   {Application.exit 0}
end
