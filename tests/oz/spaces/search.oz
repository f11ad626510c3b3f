declare
fun {Digit N} {Space.choose N} end
fun {Triple} [{Digit 3} {Digit 2} {Digit 2}] end
fun {Odd} T = {Triple} in {IsOdd {FoldL T Number.'+' 0}} = true T end
fun {Endless} choice fail [] choice {Endless} [] found end end end
proc {Greater Old New} {Wait New} thread {FoldL New Number.'*' 1} > {FoldL Old Number.'*' 1} = true end end
{Show {SearchOne Odd}#{Length {SearchAll Odd}}}
{Show {All [~1 1 2 3] fun {$ Distance} {Search.all Odd Distance _} == {SearchAll Odd} end}}
{Show {Map [~1 1 2] fun {$ Distance} {Search.best.bab Odd Greater Distance _} end}#{Search.best.restart Odd Greater 1 _}}
{Show {Search.one.bound Odd 2 1 _}#{Search.one.iter Endless 1 _}#{{Search.one.depthP Odd 1 _}.1}}
local Engine = {New Search.object script(Odd rcd:2)} in
   {Show {Engine next($)}#{Engine next($)}#{Engine last($)}#{Engine next($)}}
end
local Kill Result = thread {Search.one.depth Endless 1 Kill} end in
   {Delay 1}
   {Kill}
   {Wait Result}
   {Show Result}
end
{Show {SearchAll fun {$} N = {Digit 2} in N#{SearchAll fun {$} N*{Digit 2} end} end}}
{Show {SearchAll proc {$ X} Y = 2 in dis Y = 1 then X = a [] Y = 2 then X = b [] skip then X = c end end}}
