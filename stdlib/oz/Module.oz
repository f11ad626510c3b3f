functor
export Manager Link Apply
define
   %% The URL that a message gives, or the one of the module that it names.
   fun {UrlIn Message}
      if {HasFeature Message name} then {Linker.urlOf Message.name} else {CondSelect Message url ''} end
   end

   %% `Module.manager`: a class that keeps its own table of modules: `link`, `apply`, `enter`.
   class Manager
      prop sited
      feat Table

      meth init(...) self.Table = {NewDictionary} end

      meth link(Linked<=_ url:_<=_ name:_<=_)=Message
         Linked = {Linker.link self.Table '' {UrlIn Message}}
         if {Not {HasFeature Message 1}} then {Wait Linked} end
      end

      meth apply(Code Applied<=_ url:_<=_ name:_<=_)=Message
         Applied = {Linker.apply self.Table {UrlIn Message} Code}
      end

      meth enter(Entered url:_<=_ name:_<=_)=Message
         Url = {Native.resolveUrl '' {UrlIn Message}}
      in
         if {Dictionary.member self.Table Url} then raise {Exception.system module(alreadyInstalled Url)} end end
         self.Table.Url := Entered
      end
   end

   %% `{Module.link Urls ?Modules}`: modules that are loaded when they are needed.
   fun {Link Urls}
      Table = {NewDictionary}
   in
      {Map Urls fun {$ Url} {Linker.link Table '' Url} end}
   end

   %% `{Module.apply Functors ?Modules}`: runs a list of functors, or of `Url#Functor`.
   fun {Apply Functors}
      Table = {NewDictionary}
      fun {ApplyOne Item}
         case Item of Url#Code then {Linker.apply Table Url Code} else {Linker.apply Table '' Item} end
      end
   in
      {Map Functors ApplyOne}
   end
end
