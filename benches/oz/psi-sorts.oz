%% Declares N sorts, each below two others, and takes a greatest lower bound.
functor
import Application System Psi
define
   N = {String.toInt {Application.getArgs plain}.1}
   fun {Name I} {VirtualString.toAtom s#I} end
   fun {Below I} {Map {Filter [2*I 2*I+1 2*I+2] fun {$ J} J =< N end} Name} end
   Sig = {Psi.sorts {List.toRecord sorts for I in 1..N collect:Collect do {Collect {Name I}#{Below I}} end}}
   {System.show {Psi.glb Sig s2 s3}}
   {Application.exit 0}
end
