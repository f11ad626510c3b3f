%% options: --max-memory 8M
declare
fun lazy {From N} N|{From N + 1} end
fun {Produce N} if N == 0 then nil else N|{Produce N - 1} end end
fun {Sum Xs N Total} if N == 0 then Total else {Sum Xs.2 N - 1 Total + Xs.1} end end
in
{Show {Sum {From 1} 500000 0}}
{Show thread {Sum thread {Produce 2000000} end 2000000 0} end + 0}
