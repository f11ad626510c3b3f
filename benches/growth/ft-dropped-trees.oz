%% A loop makes N small trees, and drops them.
%% prints: N
%% memory: flat
functor
import Application System FT
define
   N = {String.toInt {Application.getArgs plain}.1}
   for _ in 1..N do {FT.leq {FT.term a(f:{FT.term b})} {FT.term a}} end
   {System.show N}
   {Application.exit 0}
end
