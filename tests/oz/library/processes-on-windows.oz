%% system: windows
declare
class TextPipe from Open.pipe Open.text end
[Path Shell] = {Module.link ['x-oz://system/os/Path.ozf' 'x-oz://system/os/Shell.ozf']}
Folder = {OS.tmpnam}#' x'
{Path.mkdirs Folder#'\\inner'}
{Show {Property.get 'platform.os'}#{Path.isAbsolute Folder}#{Map {Map {Path.readdir Folder} Path.basename} StringToAtom}}

%% A script is found without its extension, and its reader holds up no other thread.
local Script = {New Open.file init(name:Folder#'/greet.cmd' flags:[write create])} in
   {Script write(vs:'@set /p name=\r\n@echo %GREETING% %name%\r\n')} {Script close}
end
{OS.putEnv 'GREETING' hello}
Child = {New TextPipe init(cmd:Folder#'\\greet')}
Reply = thread {Child getS($)} end
{Delay 50} {Child write(vs:'child\r\n')}
{System.showInfo {Filter Reply Char.isPrint}}
{Child close}

{Show {OS.system 'exit 3'} div 256}
{Shell.executeCommand [mkdir Folder#'\\a & b']}
{Show {Path.isDir Folder#'/a & b'}#try {Shell.executeCommand [exit 1]} ok catch shell(_) then failed end}

Id
Waiting = {New Open.pipe init(cmd:cmd pid:Id)}
try {OS.kill Id 'SIGSTOP' _} catch system(os(os _ _ Text) ...) then {System.showInfo Text} end
{Show {OS.kill Id 'SIGTERM'}}
_ = {Waiting read(list:$ size:all)}
{Shell.executeCommand [rmdir '/s' '/q' Folder]}
