%% exit: 3
declare
fun {Area Width Height} Width * Height end
Side
{Show {Area 2 Side}}
declare Items
{ForAll Items Show}
