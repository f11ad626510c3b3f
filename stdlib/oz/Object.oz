functor
export New base:BaseObject
define
   fun {New Template Message}
      Instance = {Native.newObject Template}
   in
      {Instance Message}
      Instance
   end

   class BaseObject
      meth noop skip end
   end
end
