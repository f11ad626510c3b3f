%% N sorted variables with one feature each are unified from the last.
%% prints: N
functor
import Application System Psi RecordC
define
   N = {String.toInt {Application.getArgs plain}.1}
   Sig = {Psi.sorts sorts(person:[ann bob])}
   Rs = {List.mapInd {MakeList N} fun {$ I R} {Psi.tell Sig person R} R^I = I R end}
   {System.show {Length {RecordC.reflectArity {FoldR Rs fun {$ X Next} X = Next X end _}}}}
   {Application.exit 0}
end
