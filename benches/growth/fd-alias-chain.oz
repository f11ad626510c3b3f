%% N finite domain variables, each with a propagator, are made equal from the last.
%% prints: N
functor
import Application System FD
define
   N = {String.toInt {Application.getArgs plain}.1}
   Xs = {FD.list N 0#9}
   for X in Xs do X <: {FD.int 0#9} end
   1 = {FoldR Xs fun {$ X Next} X = Next X end _}
   {System.show {FoldL Xs Number.'+' 0}}
   {Application.exit 0}
end
