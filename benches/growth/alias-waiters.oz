%% N variables, each with a waiting thread, are made equal from the last.
%% prints: N
functor
import Application System
define
   N = {String.toInt {Application.getArgs plain}.1}
   Xs = {MakeList N}
   Ys = {Map Xs fun {$ X} thread X + 0 end end}
   {Delay 1}
   1 = {FoldR Xs fun {$ X Next} X = Next X end _}
   {System.show {FoldL Ys Number.'+' 0}}
   {Application.exit 0}
end
