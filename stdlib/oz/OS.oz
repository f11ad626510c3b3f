%% The calls of `OS` that have several results, or take several steps between which other threads run.
functor
export Read Write Accept Connect Send SendTo ReceiveFrom Pipe system:Shell wait:WaitForChild
define
   %% `{OS.read Descriptor Size ?Head Tail ?Count}`: reads some characters, in front of `Tail`.
   proc sited {Read Descriptor Most ?Text Tail ?Count}
      Text#Count = {Native.read Descriptor Most Tail}
   end

   %% `{OS.write Descriptor Text ?Count}`: writes a virtual string.
   fun sited {Write Descriptor Text}
      Bytes#Count = {Native.encode Descriptor Text}
      proc {From Offset}
         if Offset < {ByteString.length Bytes} then {From {Native.write Descriptor Bytes Offset}} end
      end
   in
      {From 0}
      Count
   end

   %% `{OS.accept Socket ?Host ?Port ?Connection}`: waits for a connection.
   proc sited {Accept Socket ?Host ?Number ?Connection}
      (Host#Number)#Connection = {Native.accept Socket}
   end

   %% `{OS.connect Socket Host Port}`: connects a socket.
   proc sited {Connect Socket Host Number}
      {Native.startConnect Socket Host Number}
      {Native.finishConnect Socket}
   end

   %% `{OS.send Socket Text Flags ?Count}`: sends a message on a connected socket.
   fun sited {Send Socket Text _} {Write Socket Text} end

   %% `{OS.sendTo Socket Text Flags Host Port ?Count}`: sends a message to an address.
   fun sited {SendTo Socket Text _ Host Number}
      {Native.sendTo Socket {Native.encode Socket Text}.1 Host Number}
   end

   %% `{OS.receiveFrom Socket Size Flags ?Head Tail ?Host ?Port ?Count}`: receives a message, and tells from where.
   proc sited {ReceiveFrom Socket Most Flags ?Text Tail ?Host ?Number ?Count}
      Received#(!Host#!Number) = {Native.receive Socket Most Flags}
   in
      Text = {Append Received Tail}
      Count = {Length Received}
   end

   %% `{OS.pipe Program Arguments ?Process ?Descriptors}`: starts a program, with its input and output connected to ours.
   proc sited {Pipe Program Arguments ?Id ?Descriptors}
      !Id#Descriptor = {Native.pipe Program Arguments}
   in
      Descriptors = Descriptor#Descriptor
   end

   %% The end of a child cannot be waited for together with descriptors, so it is looked for at growing intervals.
   fun {Await Id Pause}
      case {Native.reap Id} of false then {Delay Pause} {Await Id {Min 2*Pause 50}} [] Status then Status end
   end

   %% `{OS.system Command ?Status}`: runs a command of the shell, and waits for it.
   fun sited {Shell Line} {Await {Native.shell Line} 1} end

   %% `{OS.wait ?Process ?Status}`: a child process that has ended, if there is one.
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
