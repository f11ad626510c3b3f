%% N guards each suppose one fact, and those are told one at a time.
%% prints: N
functor
import Application System DF
define
   N = {String.toInt {Application.getArgs plain}.1}
   B = {DF.new "X[q] :- X[p -> 1]."}
   Rs = {Map {List.number 1 N 1} fun {$ I} thread cond {DF.tell B "o"#I#"[p -> 1]."} then 1 end end end}
   {Delay 1}
   {List.forAllInd Rs proc {$ I R} {DF.tell B "o"#I#"[p -> 1]."} {Wait R} end}
   {System.show {FoldL Rs Number.'+' 0}}
   {Application.exit 0}
end
