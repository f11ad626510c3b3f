%% exit: 1
%% Each names the option and the widget.
declare
proc {Try Action}
   try {Action} {Show accepted} catch Raised then {System.printInfo {Error.messageToVirtualString {Error.exceptionToMessage Raised}}} end
end
Button Canvas
_ = {QTk.build td(button(handle:Button) canvas(handle:Canvas))}
for Description in [label(colour:red) label(bg:reddish) label(glue:x) label(relief:deep) label(text:f(x)) lable
                    radiobutton(text:"a") listbox(init:a) button(action:3) label(image:"a.gif") label(feature:1.5)
                    lr(label(feature:a) label(feature:a)) label(onCreation:3) label(padx:{Pow 2 70}) label(padx:0.0/0.0)
                    panel(1)] do
   {Try proc {$} _ = {QTk.build td(Description)} end}
end
{Try proc {$} _ = {QTk.build label} end}
{Try proc {$} {Button set(handle:_)} end}
{Try proc {$} {Button push} end}
{Try proc {$} {Button bind(event:"<Control-" action:QTk.bell)} end}
{Try proc {$} {Canvas create(oval 1 2 3)} end}
{Try proc {$} {Canvas create(line 1 2 3 4 outline:red)} end}
{Try proc {$} _ = {QTk.newImage photo(file:"absent.gif")} end}
{Try proc {$} _ = {QTk.newImage photo(data:"GIF89a")} end}
{Show {Space.ask {Space.new proc {$ _} try {Button set("x")} catch error(kernel(globalState ...) ...) then fail end end}}}

%% An action that raises is reported where it stands, and the next one runs.
Done
{Button set(action:proc {$} _ = 1 div 0 end)}
{Button invoke}
{Button set(action:proc {$} Done = next end)}
{Button invoke}
{Wait Done}
{Show Done}
