{Show {Sort [c a d b a] Value.'<'}#{Merge [1 4] [2 3] Value.'<'}#{Flatten [[1 [2]] nil 3 [[4]]]}}
{Show {List.number 5 0 ~2}#{List.withTail 1 [a]}#{List.subtract [a b a] a}#{List.sub [a b] [1 a 2 b]}}
{Show {List.zip [1 6] [4 5] Max}#{List.isPrefix "ab" "abc"}#{List.last [1 2]}#{Nth [a b] 2}#{IsList a|b}}
{Show {FoldR [a b] fun {$ X Y} f(X Y) end z}#{List.foldLInd [a b] fun {$ I A X} A#I#X end z}}
{Show {FoldLTail [a b] fun {$ A T} T|A end nil}#{List.mapInd [a b] fun {$ I X} I#X end}}
{Show {List.takeWhile [1 3 4 5] IsOdd}#{List.dropWhile [1 3 4 5] IsOdd}#{List.filterInd [a b c] fun {$ I _} I \= 2 end}}
{Show {List.allInd [1 2] Value.'=='}#{List.someInd [2 1] Value.'=='}#{List.toRecord r [b#1 a#2]}}
{Show {String.tokens "a:b::c:" &:}}
{Show {Loop.multiForThread [1#2#1 5#4#~1] fun {$ A [I J]} I#J|A end nil}}
