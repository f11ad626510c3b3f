%% A script builds a list of N entries and picks each entry in turn, counting in a cell.
%% prints: N
functor
import Application System Search
define
   N = {String.toInt {Application.getArgs plain}.1}
   fun {Pick Items Passed} case Items of Item|Rest then choice Item [] Passed := @Passed + 1 {Pick Rest Passed} end else fail unit end end
   {System.show {Length {Search.base.all fun {$} {Pick {List.number 1 N 1} {NewCell 0}} end}}}
end
