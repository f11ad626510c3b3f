%% N waiting questions about the sorts of N objects, answered one at a time.
%% prints: N
functor
import Application System DF
define
   N = {String.toInt {Application.getArgs plain}.1}
   B = {DF.new ""}
   As = {Map {List.number 1 N 1} fun {$ I} thread {DF.ask B "o"#I#" : person"} end end}
   {Delay 1}
   {List.forAllInd As proc {$ I A} {DF.tell B "o"#I#" : person."} {Wait A} end}
   {System.show {Length As}}
   {Application.exit 0}
end
