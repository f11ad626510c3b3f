%% options: --sandbox --native always
%% Each way to the world is refused, in the first VM, in another, and in a worker of `VM.map`.
declare
fun {Refusals _}
   [XML Path Shell] = {Link {Map ['xml/Parser' 'os/Path' 'os/Shell'] fun {$ Name} 'x-oz://system/'#Name#'.ozf' end}}
   Canvas
   _ = {QTk.build td(canvas(handle:Canvas))}
   Ways = ways(photo:proc {$} _ = {QTk.newImage photo(file:"a.gif")} end
               url:proc {$} _ = {QTk.newImage photo(url:"file:a.gif")} end
               bitmap:proc {$} _ = {QTk.build td(label(bitmap:"@a.xbm"))} end
               write:proc {$} {{QTk.newImage photo(width:1 height:1)} write("a.ppm")} end
               postscript:proc {$} {Canvas postscript(file:"a.ps")} end
               library:proc {$} _ = {QTk.loadImageLibrary "a.ozf"} end
               saved:proc {$} {QTk.saveImageLibrary {QTk.newImageLibrary} "a.ozf"} end
               xml:proc {$} _ = {{New XML.parser init} parseFile("a.xml" $)} end
               entity:proc {$} _ = {{New XML.parser init} parseVS('<!DOCTYPE a [<!ENTITY b SYSTEM "b">]><a>&b;</a>' $)} end
               exists:proc {$} _ = {Path.exists "."} end
               shell:proc {$} {Shell.executeCommand ["echo"]} end
               resolve:proc {$} _ = {Resolve.localize "."} end
               'import':proc {$} {Wait {Link ['a.ozf']}.1} end
               parallel:proc {$} _ = {{New Search.parallel init(localhost)} one(functor define skip end $)} end
               environment:proc {$} _ = {OS.getEnv 'HOME'} end
               socket:proc {$} _ = {New Open.socket init} end)
in
   for Name#Way in {Record.toListInd Ways} collect:Add do
      try {Way} {Add Name} catch system(sandbox(denied _) ...) then skip [] Other then {Add Name#{Value.toVirtualString Other 3 5}} end
   end
end
{Show {Refusals unit}#{VM.map [1] Refusals}}
Mail = {VM.getStream}
_ = {VM.new functor import VM define {Send {VM.getPort 1} {Refusals unit}} end}
{Show Mail.1}
{VM.closeStream}
