%% exit: 1
functor
import
   QTk at 'x-oz://system/wp/QTk.ozf'
   Tk Remote Connection System
   Fast at 'fast.so{native}'
define
   {System.show started}
   {QTk.build td _}
end
