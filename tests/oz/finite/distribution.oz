declare
fun {Order Strategy Spec} {SearchAll proc {$ X} X :: Spec {FD.distribute Strategy [X]} end} end
%% The middle of 0 and 3 is 1, which is as near to 0 as to 2.
{Show {Order generic(value:mid) 0#3}}
{Show {Order generic(value:splitMax) 1#4}}
{Show {Order splitMax 1#4}}
{Show {Order anyOtherLabel 1#3}}
{Show {Order generic(value:fun {$ X} {FD.reflect.max X} end) [2 5 7]}}

%% A waiting thread counts as a suspension.
{Show {SearchAll proc {$ Root}
                    X#Y = Root
                 in
                    Root ::: 0#1
                    thread {Wait Y} end
                    {FD.distribute generic(order:nbSusps) [X Y]}
                 end}}
try {FD.distribute generic(ordre:size) [1]} catch error(fd(distribution _) ...) then {Show refused} end
