%% options: --max-memory 24M
%% Each solution still has its open disjunctions. Their guards go with it, once it has been merged and dropped.
declare
proc {Script Root}
   for _ in 1..100 do X = {FD.bool} Y = {FD.int 0#5} in thread or X = 0 Y <: 3 [] X = 1 Y >: 2 end end end
   Root = {FD.list 8 0#1}
   {FD.distribute naive Root}
end
{Show {Length {SearchAll Script}}}
