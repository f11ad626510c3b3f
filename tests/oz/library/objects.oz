declare
class Point from ObjectSupport.reflect
   attr x:0
   meth move(X) x := X end
   meth x($) @x end
end
P = {New Point move(1)}
Copy = {P clone($)}
Saved = {P toChunk($)}
{P move(2)}
{Show {P x($)}#{Copy x($)}}
{P fromChunk(Saved)}
{Show {P x($)}}
{{New Time.repeat setRepAll(action:proc {$} {Show tick} end final:proc {$} {Show over} end delay:1 number:2)} go}
{Error.registerFormatter mine fun {$ mine(X)} error(kind:'my error' msg:oz(X) items:[hint(l:'Try' m:again)]) end}
{System.printInfo {Error.messageToVirtualString {Error.exceptionToMessage {Exception.error mine([1])}}}}
