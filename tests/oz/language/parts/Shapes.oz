functor
import System
export Area Side
define
   {System.showInfo 'Shapes is linked'}
   Side = 1
   fun {Area S} S*S end
end
