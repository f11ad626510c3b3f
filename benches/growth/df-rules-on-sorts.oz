%% N rules, each on its own sort, and then N objects, one tell each.
%% prints: 1
functor
import Application System DF
define
   N = {String.toInt {Application.getArgs plain}.1}
   B = {DF.new ""}
   for I in 1..N do {DF.tell B "X[q"#I#"] :- X : s"#I#"."} end
   for I in 1..N do {DF.tell B "o"#I#" : s"#I#"."} end
   {System.show {Length {DF.query B "X[q"#N#"], X = o"#N}}}
   {Application.exit 0}
end
