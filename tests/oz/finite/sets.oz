declare
fun {Status Body} case {Space.askVerbose {Space.new proc {$ _} {Body} end}} of succeeded(How) then How end end

local S = {FS.var.upperBound [2]} in {FS.distinct FS.value.empty S} {Show S} end
local S = {FS.var.upperBound [2]} in {FS.distinct S {FS.value.make 2}} {Show S} end

local Sets = {FS.var.list.upperBound 3 1#3} in
   {FS.disjointN Sets}
   Sets.1 = {List.last Sets}
   {Show Sets.1}
end

%% One empty operand decides an intersection.
{Show {Status proc {$}
                 Sets = {FS.var.list.upperBound 4 1#4}
              in
                 _ = {FS.intersectN Sets}
                 Sets.1 = FS.value.empty
              end}}

{Show {Length {SearchAll proc {$ Parts}
                            Parts = {FS.var.list.decl 2}
                            {FS.partition Parts {FS.value.make 1#5}}
                            {FS.card Parts.1 2}
                            {FS.distribute naive Parts}
                         end}}}
