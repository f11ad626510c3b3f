functor
export Master Slave Reflect
define
   Enlist = {NewName}
   Release = {NewName}
   Contents = {NewName}

   %% `ObjectSupport.master`: a class whose objects keep a list of others: `init`, `getSlaves`.
   class Master
      attr Slaves:nil
      meth init Slaves := nil end
      meth getSlaves($) @Slaves end
      meth !Enlist(Member) Others in Others = Slaves := Member|Others end
      meth !Release(Member) Old New in Old = Slaves := New New = {List.subtract Old Member} end
   end

   %% `ObjectSupport.slave`: a class whose objects can be on such a list: `becomeSlave`, `isFree`, `free`.
   class Slave
      attr Owner:unit
      meth isFree($) @Owner == unit end

      meth becomeSlave(Other)
         if @Owner \= unit then {Exception.raiseError object(slaveNotFree)} end
         Owner := Other
         {Other Enlist(self)}
      end

      meth free
         if @Owner == unit then {Exception.raiseError object(slaveAlreadyFree)} end
         {Owner := unit Release(self)}
      end
   end

   proc {Restore Target _#Attributes#Features}
      for Attribute#X in {Record.toListInd Attributes} do {Native.assign Target Attribute X} end
      {Native.reflectObject Target}.3 = Features
   end

   %% `ObjectSupport.reflect`: a class whose objects can be copied: `clone`, `toChunk`, `fromChunk`.
   class Reflect
      meth clone($)
         State = {Native.reflectObject self}
         Copy = {Native.newObject State.1}
      in
         {Restore Copy State}
         Copy
      end

      meth toChunk($) {NewChunk state(Contents:{Native.reflectObject self})} end
      meth fromChunk(Saved) {Restore self Saved.Contents} end
   end
end
