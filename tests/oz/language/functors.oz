functor
import
   System(show:Show showInfo)
   Shapes(area:Area) at 'parts/Shapes.ozf'
   Missing
   Module
prepare
   \insert 'parts/greeting.oz'
define
   \define LOUD
   \ifdef LOUD
   {System.showInfo {Greet world}}
   \else
   this is never read
   \endif
   {Show {Area 3}#Shapes.side}
   {Show try Missing.x catch system(module(notFound _ Url) ...) then Url end}
   functor Inner import System export Answer define Answer = {System.onToplevel} end
   {Show {Module.apply [Inner]}#{Functor.is Inner}#{Functor.is {NewChunk a(apply:1)}}}
end
