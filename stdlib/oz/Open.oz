%% Files, sockets and pipes as objects. One thread may read an object while another writes it.
functor
export File Socket Pipe Text Html
define
   %% What the classes share, and subclasses of the user's do not see.
   [Input Output Reading Writing Buffer Using Fresh] = {Map {MakeList 7} fun {$ _} {NewName} end}

   fun {Refuse Why Stream Message} raise {Exception.system open(Why Stream Message)} end end

   class Channel
      prop sited
      attr !Input:false !Output:false !Buffer:nil
      feat !Reading !Writing

      meth !Fresh(Message)
         if @Input \= false then _ = {Refuse alreadyInitialized self Message} end
      end

      meth dOpen(In Out)=Message
         Channel,Fresh(Message)
         self.Reading = {NewLock}
         self.Writing = {NewLock}
         Input := In
         Output := Out
      end

      meth getDesc(?In ?Out)
         In#Out = if {IsInt @Input} then @Input#@Output else false#false end
      end

      %% The descriptor of one direction.
      meth !Using(Direction Message $)
         if {IsInt @Direction} then @Direction else {Refuse alreadyClosed self Message} end
      end

      meth read(list:?Characters tail:Tail<=nil size:Size<=1024 len:?Count<=_)=Message
         Descriptor = Channel,Using(Input Message $)
         fun {All Text Total}
            Rest Got = {OS.read Descriptor 65536 Text Rest}
         in
            if Got == 0 then Rest = Tail Total else {All Rest Total+Got} end
         end
      in
         lock self.Reading then
            case Buffer := nil of nil then
               Count = if Size == all then {All Characters 0} else {OS.read Descriptor Size Characters Tail} end
            [] Buffered then
               if Size == all then Count = {All {Append Buffered $ Characters} {Length Buffered}}
               else
                  Buffer := {List.drop Buffered Size}
                  Characters = {Append {List.take Buffered Size} Tail}
                  Count = {Min Size {Length Buffered}}
               end
            end
         end
      end

      meth write(vs:Text len:?Count<=_)=Message
         Descriptor = Channel,Using(Output Message $)
      in
         lock self.Writing then Count = {OS.write Descriptor Text} end
      end

      meth flush(how:Directions<=[receive send])
         for Direction in Directions do
            lock self.if Direction == send then Writing else Reading end then skip end
         end
      end

      meth close
         if {IsInt @Input} then
            lock self.Writing then In = Input := closed Out = Output := closed in
               if {IsInt In} then
                  {OS.close In}
                  if Out \= In then {OS.close Out} end
               end
            end
         end
      end
   end

   Flags = flags(append:'O_APPEND' create:'O_CREAT' truncate:'O_TRUNC' exclude:'O_EXCL' text:'O_TEXT' binary:'O_BINARY'
                 read:'O_RDONLY' write:'O_RDONLY')
   Rights = rights(read:'R' write:'W' execute:'X')
   Users = users(owner:['USR'] group:['GRP'] others:['OTH'] all:['USR' 'GRP' 'OTH'])
   Streams = streams(stdin:'STDIN_FILENO' stdout:'STDOUT_FILENO' stderr:'STDERR_FILENO')

   %% `Open.file`: a class: `init(name:Path flags:Fs)`, `read(list:Xs size:N)`, `write(vs:Text)`, `seek`, `tell`, `close`.
   class File from Channel
      meth init(name:Path<=unit url:Url<=unit flags:Wanted<=[read] mode:Mode<=mode(owner:[write] all:[read]))=Message
         fun {Look Table Key Why} if {HasFeature Table Key} then Table.Key else {Refuse Why self Message} end end
         Writes = {Member write Wanted}
         Direction = if {Not Writes} then 'O_RDONLY' elseif {Member read Wanted} then 'O_RDWR' else 'O_WRONLY' end
         Implied = if Direction == 'O_WRONLY' andthen {Native.followsMozart2} then
                      create|if {Member append Wanted} then nil else [truncate] end
                   else nil
                   end
         Others = {Map {Append Wanted Implied} fun {$ Flag} {Look Flags Flag illegalFlags} end}
         Stream = if Path == unit then Url else Path end
         Permissions = for Who#Allowed in {Record.toListInd Mode} collect:Add do
                          for User in {Look Users Who illegalModes} do
                             for Right in Allowed do
                                {Add {VirtualString.toAtom 'S_I'#{Look Rights Right illegalModes}#User}}
                             end
                          end
                       end
         Channel,Fresh(Message)
         Descriptor = if (Path == unit) == (Url == unit) then {Refuse nameOrUrl self Message}
                      elseif {IsAtom Stream} andthen {HasFeature Streams Stream} then {OS.fileDesc Streams.Stream}
                      elseif Path == unit then
                         if Writes then {Refuse urlIsReadOnly self Message}
                         else
                            try {OS.open {Native.resolveUrl '' Url} Direction|Others nil}
                            catch system(os(...) ...) then raise {Exception.error url(open {VirtualString.toAtom Url})} end
                            end
                         end
                      else {OS.open Path Direction|Others Permissions}
                      end
      in
         if {Member binary Wanted} then {Native.makeBinary Descriptor} end
         Channel,dOpen(Descriptor Descriptor)
      end

      meth seek(whence:Whence<=set offset:Offset<=0)=Message
         Origin = whence(set:'SEEK_SET' current:'SEEK_CUR' 'end':'SEEK_END').Whence
      in
         _ = {OS.lSeek Channel,Using(Input Message $) Offset Origin}
         Buffer := nil
      end

      meth tell(offset:?Offset)=Message
         Offset = {OS.lSeek Channel,Using(Input Message $) 0 'SEEK_CUR'}
      end
   end

   %% `Open.socket`: a class: `init`, `server`, `client`, `bind`, `listen`, `accept`, `connect`, `send`, `receive`.
   class Socket from Channel
      attr Patience:~1

      meth init(type:Type<=stream protocol:Protocol<="" time:Milliseconds<=~1)=Message
         Channel,Fresh(Message)
         Descriptor = {OS.socket 'PF_INET' types(stream:'SOCK_STREAM' datagram:'SOCK_DGRAM').Type Protocol}
      in
         Channel,dOpen(Descriptor Descriptor)
         Patience := Milliseconds
      end

      meth bind(takePort:Wanted<=0 port:?Number<=_)=Message
         Descriptor = Channel,Using(Input Message $)
      in
         {OS.bind Descriptor if {IsFree Wanted} then 0 else Wanted end}
         Number = {OS.getSockName Descriptor}
         if {IsFree Wanted} then Wanted = Number end
      end

      meth listen(backLog:Count<=5)=Message
         {OS.listen Channel,Using(Input Message $) Count}
      end

      meth IsCalled(Descriptor $)
         if @Patience < 0 then true
         else Ready = {Native.whenReadable Descriptor} Timeout = {Alarm @Patience} in
            {WaitOr Ready Timeout}
            if {IsDet Ready} then {Native.cancelAlarm Timeout} true else {OS.deSelect Descriptor} false end
         end
      end

      meth accept(accepted:?Accepted<=_ acceptClass:Template<=unit host:?Host<=_ port:?Number<=_)=Message
         Descriptor = Channel,Using(Input Message $)
      in
         if Socket,IsCalled(Descriptor $) then Connection = {OS.accept Descriptor Host Number} in
            if Template == unit then {OS.close Descriptor} Input := Connection Output := Connection
            else Accepted = {New Template dOpen(Connection Connection)}
            end
         else Host = false Number = false
         end
      end

      meth connect(host:Host<=localhost port:Number)=Message
         {OS.connect Channel,Using(Output Message $) Host Number}
      end

      meth server(port:?Number<=_ takePort:Wanted<=0 host:?Host<=_)
         Socket,init
         Socket,bind(takePort:if {IsDet Number} then Number else Wanted end port:Number)
         Socket,listen(backLog:1)
         Socket,accept(host:Host)
      end

      meth client(port:Number host:Host<=localhost)
         Socket,init
         Socket,connect(host:Host port:Number)
      end

      meth receive(list:?Characters tail:Tail<=nil len:?Count<=_ size:Size<=1024 host:?Host<=_ port:?Number<=_)=Message
         {OS.receiveFrom Channel,Using(Input Message $) Size nil Characters Tail Host Number Count}
      end

      meth send(vs:Text len:?Count<=_ port:Number<=unit host:Host<=localhost)=Message
         if Number == unit then Channel,write(vs:Text len:Count)
         else Count = {OS.sendTo Channel,Using(Output Message $) Text nil Host Number}
         end
      end

      meth shutDown(how:Directions<=[receive send])=Message
         for Direction in Directions do {OS.shutDown Channel,Using(Input Message $) how(receive:0 send:1).Direction} end
      end
   end

   %% `Open.pipe`: a class for child processes: `init(cmd:Program args:Xs flags:Fs)`, `read`, `write`, `flush`, `close`.
   class Pipe from Channel
      attr Child:unit

      meth init(cmd:Program args:Arguments<=nil pid:?Id<=_ flags:Wanted<=nil)=Message
         Channel,Fresh(Message)
         In#Out = {OS.pipe Program Arguments Id}
      in
         if {Member binary Wanted} then {Native.makeBinary In} end
         Channel,dOpen(In Out)
         Child := Id
      end

      meth close(Kills<=false)
         Id = Child := unit
         proc {Signal Which}
            if Id \= unit andthen {Native.reap Id} == false then _ = {OS.kill Id Which} end
         end
      in
         if Kills then {Signal 'SIGKILL'} end
         Channel,close
         {Signal 'SIGTERM'}
         if Id \= unit then {Native.release Id} end
      end
   end

   %% `Open.text`: a class to mix with those, for characters and lines: `getC`, `getS`, `putC`, `putS`, `unGetC`, `atEnd`.
   class Text from Channel
      attr Previous:false

      meth atEnd($)=Message
         Descriptor = Channel,Using(Input Message $)
      in
         lock self.Reading then
            if @Buffer == nil then Buffer := {OS.read Descriptor 4096 $ nil _} end
            @Buffer == nil
         end
      end

      meth getC($)
         %% Taking what has been read already has no call in it, so it needs no lock.
         case if {IsInt @Input} then @Buffer else nil end
         of Character|Rest then Buffer := Rest Previous := Character Character
         elseif Text,atEnd($) then Previous := false false
         else Text,getC($)
         end
      end

      meth unGetC
         case Previous := false of false then skip [] Character then Buffer := Character|@Buffer end
      end

      meth getS($)
         fun {Line}
            if Text,atEnd($) then nil
            else Before After in
               {List.takeDropWhile @Buffer fun {$ Character} Character \= &\n end Before After}
               case After of _|Rest then Buffer := Rest Before else Buffer := nil {Append Before {Line}} end
            end
         end
      in
         if Text,atEnd($) then false else lock self.Reading then {Line} end end
      end

      meth putC(Character) {self write(vs:[Character])} end
      meth putS(Line) {self write(vs:Line#'\n')} end
   end

   Void = [area base br col hr img input link meta param]

   fun {Markup X}
      if {IsProcedure X} then {Markup {X}}
      elseif {IsVirtualString X} then if {IsAtom X} andthen {Member X Void} then '<'#X#'>' else X end
      elsecase X of '#'(...) then {Record.map X Markup}
      else Inside Attributes in
         {Record.partitionInd X fun {$ Feature _} {IsInt Feature} end Inside Attributes}
         {Record.foldLInd Attributes fun {$ Name Text Given} Text#' '#Name#'="'#Given#'"' end '<'#{Label X}}#'>'#
         {Markup {Adjoin Inside '#'}}#if {Member {Label X} Void} then '' else '</'#{Label X}#'>' end
      end
   end

   %% `Open.html`: a class to mix with those, for the answer of a CGI program: `header`, `tag(html(body(p(Text))))`.
   class Html
      meth header {self write(vs:'Content-type: text/html\n\n')} end
      meth tag(Document) {self write(vs:{Markup Document})} end
   end
end
