%% Two clients of a server each get a value, and then set it.
declare
IsMended = {Application.getArgs plain} \= nil
proc {Together P Q} A B in thread {P} A = unit end thread {Q} B = unit end {Wait A} {Wait B} end
Server = local Stream in
            thread
               _ = {FoldL Stream fun {$ N Message} case Message of get(X) then X = N N [] set(X) then X [] add then N + 1 end end 0}
            end
            {NewPort Stream}
         end
fun {Get} X in {Send Server get(X)} {Wait X} X end
proc {Client} {Send Server if IsMended then add else set({Get} + 1) end} end
{Together Client Client}
{Show {Get}}
