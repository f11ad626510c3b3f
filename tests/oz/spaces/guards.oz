declare
fun {Status P} {Space.askVerbose {Space.new proc {$ _} {P} end}} end
Global = {NewCell 0}
{Show thread cond try Global := 1 catch error(kernel(globalState cell) ...) then skip end then @Global end end + 0}
local X Done in
   thread not X = 1 end Done = unit end
   X = 2
   {Wait Done}
end
local X Y in
   thread or X = 1 Y = one [] X = 2 Y = two end end
   X = 2
   {Wait Y}
   {Show Y}
end
local X T = {Combinator.reify proc {$} X = a end} in X = b {Wait T} {Show T} end

%% Terminating a thread does not fail its space.
{Show {Space.ask {Space.new proc {$ T} thread T = {Thread.this} {Wait _} end {Thread.terminate T} end}}}

%% Local data cannot leave through a port, but a future that becomes global data can.
local Stream P = {NewPort Stream} in
   _ = {Status proc {$}
                  try {Send P _} catch error(kernel(spaceSituatedness _) ...) then {Send P refused} end
                  {Send P {ByNeedFuture fun {$} later end}}
               end}
   {Show {List.take Stream 2}}
end

local R Size Features in
   {RecordC.monitorArity R _ Features}
   {RecordC.width R Size}
   R = r(a:1 ...)
   R^b = 2
   Size = 2
   {Show {Length Features}#R}
end

%% A space that nothing names still gives its verdict to whoever has kept the future for it.
declare
Global
Later = {Space.askVerbose {Space.new proc {$ _} Global = 1 end}}.1
in
{System.gcDo}
Global = 1
{Wait Later}
{Show Later}
