declare R = r(1 4 7 a:3 b:6)
{Show {Record.map R fun {$ X} X+1 end}#{Record.filter R IsOdd}#{Record.dropWhile R IsOdd}}
{Show {Record.foldRInd r(x a:y) fun {$ F X A} F#X|A end nil}#{Record.zip R s(2 b:1 c:0) Number.'*'}}
{Show {Adjoin R s(0 c:1)}#{Record.subtractList R [2 a]}#{Tuple.append t(1) u(2)}#{MakeRecord m [b 1]}}
{Show {Arity r(100000000000000000000:a z:b ~1:c true:d)}}
local L = l F = f in {Show L(F:1 2)} end
local D = {NewDictionary} A = {Tuple.toArray t(a b)} in
   for I in 1..100 do D.I := I end
   for I in 3..100 do {Dictionary.remove D I} end
   D.k := A.2 := c
   {Show {Dictionary.entries D}#{Dictionary.condExchange D new 0 $ 1}#{Array.toRecord a A}}
end
local B = {BitArray.new ~2 40} in
   {ForAll [~2 31 40] proc {$ I} {BitArray.set B I} end}
   {BitArray.clear B 31}
   {Show {BitArray.toList B}#{BitArray.card B}#{BitString.toList {BitString.nega {BitString.make 3 [1]}}}}
end
