\insert '../papers/parts/verdicts.oz'
declare
Sig = {Psi.sorts sorts(bird:[duck swan] swimmer:[duck swan] small:[1 2] even:[2 4] half:[0.5] number:[int float])}
Other = {Psi.sorts sorts(pet:[duck cat] big:[7 8])}
fun {Both A B} X = {Psi.term Sig A} in {Psi.tell Sig B X} X end
in
{Show [{Both bird swimmer} {Both small even} {Both bird(age:3) top} {Both number half} {Both half(x:1) top}]}
{Show {Psi.glb Sig int small}#{Psi.glb Sig top top}#{Psi.reflect Sig 1.5}#{Value.status {Both int number}}}
{Try proc {$} {Psi.tell Sig number {Pow 2 100}} {Psi.tell Sig number 1.0e100} end}
{Try proc {$} {Psi.tell Sig int 1.0} end}
local X = {Both bird top} in
   {Show case X of cow then cow else other end#(X == cow)}
   {Psi.tell Other pet X} {Show X}
end
local X = {Both int top} in {Psi.tell Other big X} {Show X} end
