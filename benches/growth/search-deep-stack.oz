%% A script makes a choice in each of N frames, on its way down, and then fails back through all of them.
%% prints: 1
functor
import Application System Search
define
   N = {String.toInt {Application.getArgs plain}.1}
   fun {Depth Left} if Left == 0 then 0 else choice 1 + {Depth Left-1} [] fail 0 end end end
   {System.show {Length {Search.base.all fun {$} {Depth N} end}}}
end
