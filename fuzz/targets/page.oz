%% A window with each widget that hears from a page. Every action reads them all.
declare
Entry Text List Scale Toggle Canvas Number Bar
proc {Read}
   {Browse [{Entry get($)} {Text get($)} {List get(firstselection:$)} {Scale get($)} {Toggle get($)} {Number get($)} {Bar get($)}
            {Entry index(insert $)} {Text index(insert $)} {Canvas canvasx(0 $)}]}
end
Window = {QTk.build td(entry(handle:Entry action:Read) text(handle:Text init:"one\ntwo" action:Read)
                       listbox(handle:List init:[a b c] action:Read) tdscale(handle:Scale action:Read)
                       checkbutton(handle:Toggle action:Read) numberentry(handle:Number action:Read)
                       tdscrollbar(handle:Bar action:Read) button(action:Read) panel(td(title:a) td(title:b))
                       canvas(handle:Canvas) label(image:{QTk.newImage photo(width:2 height:2)})
                       menubutton(menu:menu(command(action:Read) checkbutton)) action:Read)}
{Canvas bind(event:"<1>" args:[int(x) float(y) atom('K') list(int(b))] action:proc {$ _ _ _ _} {Read} end)}
{Window show}
Cyclic = tree(Cyclic [1 "text" _])
{Browse Cyclic}
{ExploreAll fun {$} choice a [] fail [] b end end}
