%% system: unix
%% stderr: `binary`, or run with `--mozart
declare
class Lines from Open.file Open.text end
class Shouting from Lines
   meth write(vs:Text) Lines,write(vs:{Map {VirtualString.toString Text} Char.toUpper}) end
end
{{New Shouting dOpen(1 1)} putS(loud)}

%% Each end of a FIFO waits for the other, and no other thread does.
Fifo = {OS.tmpnam}
0 = {OS.system 'mkfifo '#Fifo}
for ReaderDelay#WriterDelay in [0#30 30#0] do
   thread {Delay WriterDelay} Writer = {New Lines init(name:Fifo flags:[write])} in {Writer putS(through)} {Writer close} end
   {Delay ReaderDelay}
   local Reader = {New Lines init(name:Fifo)} in {System.printInfo {Reader read(list:$ size:all)}} {Reader close} end
end
{OS.unlink Fifo}

Children = for _ in 1..5 collect:Add do Id in {{New Open.pipe init(cmd:sleep args:[60] pid:Id)} close} {Add Id} end
proc {AwaitGone Id} if {OS.kill Id 'SIGCONT'} == 0 then {Delay 5} {AwaitGone Id} end end
{ForAll Children AwaitGone}
{Show reaped}

for Flags in [[binary] nil] do
   {Show {{New Open.pipe init(cmd:printf args:['\\303\\251\\377'] flags:Flags)} read(list:$ size:all)}}
end

local Server = {New Open.socket init} Number in
   {Server bind(takePort:Number)}
   {Show Number > 0}
end
