%% Counts the words in its arguments. `make DEFINES=-DREPEATED` builds one that lists only repeated words.
functor
import Application System Tally
define
\ifdef REPEATED
   Least = 2
\else
   Least = 1
\endif
   Text = {FoldR {Application.getArgs plain} fun {$ Argument Rest} {Append Argument &.|Rest} end nil}

   for Word#Count in {Tally.count Text} do
      if Count >= Least then {System.showInfo Word#' '#Count} end
   end
   {Application.exit 0}
end
