%% N calls residuate over a hierarchy of 10,000 sorts, and then each argument is narrowed in two steps.
functor
import Application System Psi
define
   N = {String.toInt {Application.getArgs plain}.1}
   fun {Name I} {VirtualString.toAtom s#I} end
   Sig = {Psi.sorts {List.toRecord sorts for I in 1..5000 collect:Collect do {Collect {Name I}#[{Name 2*I} {Name 2*I+1}]} end}}
   fun {Rule Sort Result} proc {$ X} {Psi.tell Sig Sort X} end#fun {$ _} Result end end
   Classify = {Psi.rules [{Rule s4 0} {Rule s5 1}]}
   Arguments = {Map {MakeList N} fun {$ _} {Psi.term Sig s1} end}
   Results = {Map Arguments Classify}
   {Wait {Classify s5}}
   for X in Arguments do {Psi.tell Sig s2 X} end
   for X in Arguments do {Psi.tell Sig s10 X} end
   {System.show {FoldL Results Number.'+' 0}}
   {Application.exit 0}
end
