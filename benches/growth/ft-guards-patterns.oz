%% N guards in turn match a pattern against one tree.
%% prints: N
%% memory: flat
functor
import Application System FT
define
   N = {String.toInt {Application.getArgs plain}.1}
   X = {FT.term wine(year:_)}
   {System.show for _ in 1..N sum:Add do {Add cond {FT.leq {FT.term wine(year:_)} X} then 1 else 0 end} end}
   {Application.exit 0}
end
