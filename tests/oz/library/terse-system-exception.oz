%% Without `errors.debug`, a system exception has no debugging information, even one about a file.
functor
import Open Property System
define
   {Property.put 'errors.debug' false}
   try _ = {New Open.file init(name:'no such file')} catch system(os(os _ Number _) debug:Debug) then {System.show Number#Debug} end
end
