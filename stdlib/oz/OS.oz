%% The calls of `OS` that have several results, or take several steps between which other threads run.
functor
export Read Write Accept Connect Send SendTo ReceiveFrom Pipe system:Shell wait:WaitForChild
define
   proc sited {Read Descriptor Most ?Text Tail ?Count}
      Text#Count = {Native.read Descriptor Most Tail}
   end

   fun sited {Write Descriptor Text}
      Bytes#Count = {Native.encode Descriptor Text}
      proc {From Offset}
         if Offset < {ByteString.length Bytes} then {From {Native.write Descriptor Bytes Offset}} end
      end
   in
      {From 0}
      Count
   end

   proc sited {Accept Socket ?Host ?Number ?Connection}
      (Host#Number)#Connection = {Native.accept Socket}
   end

   proc sited {Connect Socket Host Number}
      {Native.startConnect Socket Host Number}
      {Native.finishConnect Socket}
   end

   fun sited {Send Socket Text _} {Write Socket Text} end

   fun sited {SendTo Socket Text _ Host Number}
      {Native.sendTo Socket {Native.encode Socket Text}.1 Host Number}
   end

   proc sited {ReceiveFrom Socket Most Flags ?Text Tail ?Host ?Number ?Count}
      Received#(!Host#!Number) = {Native.receive Socket Most Flags}
   in
      Text = {Append Received Tail}
      Count = {Length Received}
   end

   proc sited {Pipe Program Arguments ?Id ?Descriptors}
      !Id#Descriptor = {Native.pipe Program Arguments}
   in
      Descriptors = Descriptor#Descriptor
   end

   %% The end of a child cannot be waited for together with descriptors, so it is looked for at growing intervals.
   fun {Await Id Pause}
      case {Native.reap Id} of false then {Delay Pause} {Await Id {Min 2*Pause 50}} [] Status then Status end
   end

   fun sited {Shell Line} {Await {Native.shell Line} 1} end

   %% The id is 0 while all children run, and ~1 if there are none.
   proc sited {WaitForChild ?Id ?Status}
      fun {First Ids}
         case Ids of nil then 0#0
         [] Child|Others then case {Native.reap Child} of false then {First Others} [] Ended then Child#Ended end
         end
      end
   in
      Id#Status = case {Native.children} of nil then ~1#0 [] Ids then {First Ids} end
   end
end
