%% N guards each wait for their own feature of one tree.
%% prints: N
functor
import Application System FT
define
   N = {String.toInt {Application.getArgs plain}.1}
   X = {FT.term a}
   Rs = {Map {List.number 1 N 1} fun {$ I} thread cond {FT.feature X I _} then 1 end end end}
   {Delay 1}
   {List.forAllInd Rs proc {$ I R} {FT.feature X I _} {Wait R} end}
   {System.show {FoldL Rs Number.'+' 0}}
   {Application.exit 0}
end
