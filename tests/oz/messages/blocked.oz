%% exit: 3
declare
fun {Area Width Height} Width * Height end
Side
{Show {Area 2 Side}}
declare Items
{ForAll Items Show}
declare Front Rest
Front = a|b|Rest
declare {Show {Length Front}}
declare Name in {System.showInfo "Hello, "#Name}
declare local Tail Whole = a|Tail in {Show {Length Whole}} Tail = nil end
