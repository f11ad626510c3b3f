declare
Limit = 3
Key = size
fun {Kind X}
   case X
   of nil then empty
   [] [_] then one
   [] "ab" then text
   [] A|A|_ then twice
   [] !Limit then limit
   [] 1.5 then float
   [] 100000000000000000000 then big
   [] box(Key:N ...) andthen N > Limit then large
   [] box(...) then box
   [] Whole=pair(L R) andthen Sum = L+R in Sum > 0 then Whole#Sum
   [] a then 1 [] b then 2 [] c then 3 [] d(_) then 4 [] e then 5
   elseif {IsInt X} then int
   elsecase {Label X} of '|' then list
   else other
   end
end
{Show {Map [nil [x] "ab" [1 1 2] 3 1.5 {Pow 10 20} box(size:4 w:1) box(size:1) pair(1 2) pair(~1 0) c d(0) e 7 [1 2]] Kind}}

%% Arguments are patterns, and a pair that is only matched keeps its value in the error.
fun {Dot (A#B) point(x:X y:Y)} A*X + B*Y end
{Show {Dot 1#2 point(x:3 y:4)}}
{Show try case 1#2 of 2#_ then no end catch error(kernel(noElse _ Line Value) ...) then Line#Value end}

%% A clause that cannot yet be told apart waits, and holds up the later ones.
local X Result in
   thread Result = case f(X) of f(a) then first [] f(_) then second end end
   {Thread.preempt {Thread.this}}
   {Show Result}
   X = b
   {Wait Result}
   {Show Result}
end
