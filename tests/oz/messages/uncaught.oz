%% exit: 1
declare
fun {Price Item} Item.price end
fun {Total Items} 0 + {FoldL {Map Items Price} Number.'+' 0} end
{Show {Total [item(cost:3)]}}
declare X = 1
X = 2
declare
{Show {Space.ask {Space.new proc {$ _} raise inside end end}}}
