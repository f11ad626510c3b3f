%% exit: 1
functor
import
   Regex at 'x-oz://contrib/regex'
   Tk Remote Connection System
   Fast at 'fast.so{native}'
define
   {System.show started}
   {Tk.send bell}
end
