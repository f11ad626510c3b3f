%% A finite tree grows to the depth N.
%% prints: N
functor
import Application System FT
define
   N = {String.toInt {Application.getArgs plain}.1}
   fun {Grow I Tree} if I == N then I else {Grow I+1 {FT.feature Tree next}} end end
   Root = {FT.term a}
   {FT.finite Root}
   {System.show {Grow 0 Root}}
   {Application.exit 0}
end
