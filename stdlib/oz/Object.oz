functor
export New base:BaseObject
define
   %% `{Object.new Class Message ?Object}`: an object that has been sent its first message.
   fun {New Template Message}
      Instance = {Native.newObject Template}
   in
      {Instance Message}
      Instance
   end

   %% `Object.base`: the class whose one method is `noop`.
   class BaseObject
      meth noop skip end
   end
end
