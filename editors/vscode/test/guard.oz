declare X Y
proc {Produce}
   X = 1
end
thread
   {Delay 5}
   {Produce}
end
cond
   X = 1
   {Wait X}
then
   Y = X + 1
end
{Show Y}
{Show done}
