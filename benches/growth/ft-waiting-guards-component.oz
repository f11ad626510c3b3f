%% N guards wait for labels in one connected tree, which are told one at a time.
%% prints: N
functor
import Application System FT
define
   N = {String.toInt {Application.getArgs plain}.1}
   Nodes = {Map {MakeList N} fun {$ _} {FT.term unit} end}
   _ = {FoldL Nodes.2 fun {$ A B} {FT.feature A next B} B end Nodes.1}
   Rs = {Map Nodes fun {$ X} thread cond {FT.label X a} then 1 end end end}
   {Delay 1}
   for X in Nodes R in Rs do {FT.label X a} {Wait R} end
   {System.show {FoldL Rs Number.'+' 0}}
   {Application.exit 0}
end
