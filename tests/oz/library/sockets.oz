declare
class TextSocket from Open.socket Open.text end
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

%% Nobody listens on a port that is only bound.
try {New Open.socket client(port:{{New Open.socket init} bind(port:$)}) _} catch system(os(os Call ...) ...) then {System.showInfo Call} end
