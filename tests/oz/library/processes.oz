%% system: unix
declare
class TextPipe from Open.pipe Open.text end
{OS.putEnv 'GREETING' hello}
Child = {New TextPipe init(cmd:sh args:['-c' 'read name; echo $GREETING $name'])}
Reply = thread {Child getS($)} end
{Child putS(child)}
{System.showInfo Reply}
{Child close}
{Show {OS.system 'exit 3'} div 256}

[Path Shell] = {Module.link ['x-oz://system/os/Path.ozf' 'x-oz://system/os/Shell.ozf']}
local Folder = {OS.tmpnam} Inner = Folder#"/it's here" in
   {Path.mkdirs Inner}
   {Shell.executeProgram [touch Inner#'/x y']}
   {ForAll {Map {Path.readdir Inner} Path.basename} System.showInfo}
   {Shell.executeCommand [rm '-r' Folder]}
   {Show {Path.exists Folder}#try {Shell.executeProgram ['false']} ok catch shell(_) then failed end}
end
