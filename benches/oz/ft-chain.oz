%% A chain of N variables, joined in a scattered order. Half are the subtrees of the others, so the order descends.
functor
import Application System FT
define
   N = {String.toInt {Application.getArgs plain}.1} div 2
   Trees = {MakeTuple trees N}
   Subtrees = {MakeTuple subtrees N}
   for I in 1..N do {FT.feature Trees.I f Subtrees.I} end
   for I in 0..N-2 do J = I * 7919 mod (N-1) + 1 in {FT.leq Trees.J Trees.(J+1)} end
   {FT.label Subtrees.1 a}
   {System.show {FT.least Subtrees.N}}
   {Application.exit 0}
end
