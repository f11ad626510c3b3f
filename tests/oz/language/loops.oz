{Show for X in [a b c] I in 1;I+1 collect:C do {C I#X} end}
{Show for I in 10..1;~3 collect:C do {C I} end}
{Show for I in (1;I<20;2*I) sum:S count:N do {S I} {N I>4} end}
{Show for I in 1..5 multiply:M do {M I} end}
{Show for X in [3 9 4] maximize:M do {M X} end#for X in nil minimize:M default:none do {M X} end}
{Show for K#V in [a#1 b#2] append:A prepend:P do {A [V V]} {P [K]} end}
{Show for I in 1..9 return:R default:0 do if I*I > 10 then {R I} end end}
{Show for I in 1..9 while:I<4 collect:C do {C I} end#for I in 1..9 until:I==2 collect:C do {C I} end}
for I in 1..9 break:Break continue:Next do
   if I == 2 then {Next} end
   for J in 1..2 do if I == 4 then {Break} end {Print I#J} {System.printInfo ' '} end
end
{Show done}
{Show {List.take for I in 1;I+1 yield:Y yieldAppend:A do {Y I} {A [x]} end 5}}
local Left = {NewCell 3} fun {Next} if @Left == 0 then raise over end else Left := @Left-1 end end in
   {Show for X from Next collect:C do {C X} end}
end
{Show {Map for I in 1..3 collect:C do {C fun {$} I end} end fun {$ F} {F} end}}
{Show try for X in notAList do skip end no catch error(kernel(noElse ...) ...) then refused end}

{Show [X*Y suchthat X in 1..3 if X \= 2 suchthat Y in [10 100]]}
{Show [X if X > 1 square:X*X suchthat X in 1..3]}
{Show [F#V suchthat F:V in r(a:1 b:2)]}
{Show {List.take [X suchthat lazy X in 1;X+1] 3}}
{Show [suchthat 1]}
