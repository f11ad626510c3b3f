%% N queens, for `situ solve`.
functor
import Application FD
export Script
define
   N = {String.toInt {Application.getArgs plain}.1}
   proc {Script Rows}
      Rows = {FD.tuple queens N 1#N}
      {FD.distinct Rows}
      {FD.distinctOffset Rows {List.number 1 N 1}}
      {FD.distinctOffset Rows {List.number ~1 ~N ~1}}
      {FD.distribute ff Rows}
   end
end
