declare
class TextPipe from Open.pipe Open.text end
class TextSocket from Open.socket Open.text end
{OS.putEnv 'GREETING' hello}
Child = {New TextPipe init(cmd:sh args:['-c' 'read name; echo $GREETING $name'])}
Reply = thread {Child getS($)} end
{Child putS(child)}
{System.showInfo Reply}
{Child close}
{Show {OS.system 'exit 3'} div 256}

%% Both ends are in one machine, so neither may hold it up. The message is larger than a socket's buffer.
Number
Server = {New TextSocket init}
{Server bind(port:Number)}
{Server listen}
Received = thread {Server accept} {Length {Server read(list:$ size:all)}} end
Client = {New TextSocket client(port:Number)}
{Client write(vs:{Map {MakeList 200000} fun {$ _} &x end})}
{Client close}
{Wait Received}
{Show Received}

Mailbox = {New Open.socket init(type:datagram)}
{{New Open.socket init(type:datagram)} send(vs:ping port:{Mailbox bind(port:$)})}
{System.showInfo {Mailbox receive(list:$)}}
