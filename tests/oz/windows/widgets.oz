%% Widgets keep their state where no page shows them.
declare
proc {Say X} {System.showInfo X} end
Label Entry Number Check First Second List Scale Holder Grid Results=results(_ _ _ _)
Window = {QTk.build td(
   title:"State"
   label(init:"one" handle:Label bg:c(1 2 3))
   entry(init:"abc" handle:Entry return:Results.1)
   numberentry(min:3 max:9 init:20 handle:Number return:Results.2)
   checkbutton(text:"on" init:true handle:Check return:Results.3)
   lr(feature:row radiobutton(group:g init:true handle:First) radiobutton(group:g handle:Second feature:second))
   listbox(init:[a b c] handle:List)
   lrscale('from':10 to:20 resolution:2 init:13.2 handle:Scale)
   placeholder(handle:Holder)
   grid(handle:Grid label label newline empty label)
   button(text:"Done" feature:done return:Results.4 action:toplevel#close))}
{Window show}

{Label set(2#" items")}
{Say {Label get($)}}
{Show {Label get(background:$)}}
{Entry tk(insert 1 "XY")}
{Entry delete(3 'end')}
{Say {Entry get($)}}
{Show {Number get($)}#{Scale get($)}}
{Window.row.second set(true)}
{Show [{Check get($)} {First get($)} {Second get($)}]}

{List set(selection:[false true false])}
{List insert(0 [x y])}
{List delete('end')}
{Show {List get($)}#{List get(firstselection:$)}#{List size($)}}

local Kept Other in
   {Holder set(label(text:"kept" handle:Kept))}
   {Holder set(button(onCreation:proc {$} {Say "made"} end))}
   {Holder set(Kept)}
   {Show {Holder get($)} == Kept}
   {Grid configure(label(handle:Other) row:0 column:0)}
   {Grid remove(Other)}
   {Show {Grid size($)}}
   {Grid forget(Other)}
   {Show {Length {Grid slaves($)}}}
end

{Window.done invoke}
{Window wait}
{Say Results.1}
{Show [Results.2 Results.3 Results.4]}
{Label set("a closed window takes no offence")}

%% Looks and aliases.
local Builder = {QTk.newBuilder} Look = {QTk.newLook} Plain Inverse in
   {Look.set label(bg:red fg:blue)}
   {Builder.setAlias inverse label(background:black)}
   _ = {Builder.build td(look:Look lr(label(handle:Plain)) inverse(handle:Inverse))}
   {Show [{Plain get(bg:$)} {Inverse get(bg:$)} {Inverse get(fg:$)}]}
end

%% Actions run in turn, in every form.
local Stream Box = {NewPort Stream} One Two Menu Entry
   Other = {QTk.build td(button(handle:One action:proc {$} {Delay 20} {Send Box slow} end) button(handle:Two action:Box#quick)
                         menubutton(handle:Menu menu:menu(separator checkbutton(handle:Entry actionh:Box#toggled))))}
in
   {One invoke} {Two invoke} {Entry invoke}
   case Stream of Slow|Quick|toggled(Handle)|_ then {Show [Slow Quick {Handle get($)} {Handle type($)}]} end
   {Show {{Menu get(menu:$)} index(2 $)} == Entry}
   %% This waits for a person, and the program ends all the same.
   {Other show(wait:true)}
end
