%% options: --keep-going
%% exit: 1
declare
fun {Sign N}
   if N < 0 then minus
   else if N > 0 then plus
   else zero
   end
end

declare
fun {Between N} N > 1 and N < 5 end

declare
fun {Outside N} N < 1 or N > 5 end

declare
fun {Both A B} if A && B then 1 else 0 end end

declare
fun {Add X, Y} X + Y end

declare
fun {Differ X Y} X != Y end

declare
fun {Inner X}
   declare Y = X in Y
end

declare
local Left Right
   skip
end

declare
Browse(1)

declare
total = 3

declare
proc {Say X} {Show X} end
{Show {Say 1}}

declare
{Length [1]}

declare
{Show 7 / 2}

declare
{Show 7 + 2.0}

declare
Label = 3
{Show Label(x)}
