%% stderr: unlucky
%% VMs, their mail, and the ways in which they end.
declare
Inbox = {NewCell {VM.getStream}}
fun {Next} case @Inbox of Letter|Tail then Inbox := Tail Letter end end
proc {Try P} try {P} catch error(vm(cannotCopy Text) ...) then {System.showInfo cannotCopy#' '#Text} [] error(E ...) then {Show E} end end

{Show {VM.current}#{VM.list}#({VM.ncores} > 0)}
local Own = {VM.getPort 1} in {Send Own f("copied" 1.5)} {Show {Next}#{IsPort Own}#{VM.identForPort Own}} end

%% An echo, which prints through the first VM.
Echo = {VM.new functor import VM System define
                  for X in {VM.getStream} do
                     if X == stop then {System.showInfo closing} {VM.closeStream} else {Send {VM.getPort 1} echo({X.1 X.2})} end
                  end
               end}
{Send {VM.getPort Echo} fun {$ N} N * N end#7}
{Show {Next}#{VM.list}}
{Try proc {$} {Send {VM.getPort Echo} f(g({NewCell 0}))} end}
{Send {VM.getPort Echo} stop}
{Show {Next}}
{VM.monitor Echo} {Show {Next}}
{Send {VM.getPort Echo} dropped}

{Try proc {$} _ = {VM.getPort 99} end}
{Try proc {$} {VM.monitor 1} end}

%% None takes another with it.
{VM.kill {VM.new functor define for while:true do skip end end}} {Show {Next}}
_ = {VM.new functor define raise unlucky end end} {Show {Next}}
_ = {VM.new functor import Application define {Application.exit 3} end} {Show {Next}}
_ = {VM.new functor define _ = {MakeTuple huge 1000000000} end} {Show {Next}}

%% A space cannot reach one.
{Show {SearchOne fun {$} try {VM.current} catch error(kernel(What ...) ...) then What end end}}

{Show {VM.map {List.number 1 100 1} fun {$ N} N * N end} == {Map {List.number 1 100 1} fun {$ N} N * N end}}
{Show {VM.map nil Abs}#{VM.map [[~1 2] [3]] fun {$ Xs} {VM.map Xs Abs} end}}
{Show try {VM.map {List.number 1 100 1} fun {$ N} if N > 41 then raise large(N) end else N end end} catch E then E end}
{Try proc {$} C = {NewCell 0} in _ = {VM.map [1] fun {$ N} N + @C end} end}
{Try proc {$} _ = {VM.map [1] fun {$ _} {NewDictionary} end} end}
{Show try {VM.map [1] fun {$ N} N + _ end} catch error(vm(map _) ...) then waits end}

%% The program ends when all that are left wait for mail.
_ = {VM.new functor import VM define {Wait {VM.getStream}} end}
