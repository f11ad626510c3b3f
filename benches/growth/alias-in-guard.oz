%% A guard makes N global variables equal from the last, and reads them.
%% prints: N
functor
import Application System Space
define
   N = {String.toInt {Application.getArgs plain}.1}
   Xs = {MakeList N}
   Stream Port = {NewPort Stream}
   _ = {Space.new proc {$ _} 1 = {FoldR Xs fun {$ X Next} X = Next X end _} {Send Port {FoldL Xs Number.'+' 0}} end}
   {System.show Stream.1}
   {Application.exit 0}
end
