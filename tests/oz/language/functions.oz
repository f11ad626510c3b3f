declare
proc {Split Xs $ ?Odd} {List.partition Xs IsEven $ Odd} end
proc {Wrap box(Content) X} Content = X end
fun {Swap A B N} if N == 0 then A#B else {Swap B A N-1} end end
fun {Rotate A B C N} if N == 0 then [A B C] else {Rotate B C A+1 N-1} end end
fun {Tree N} if N == 0 then leaf else node(right:{Tree N-1} left:N) end end
fun {Count N} if N == 0 then nil else N|{Count N-1} end end
fun {Deep N} if N == 0 then 0 else 1 + {Deep N-1} end end
fun {IsEvenly N} N == 0 orelse {IsOddly N-1} end
fun {IsOddly N} N \= 0 andthen {IsEvenly N-1} end
{Show {Split [1 2 3 4] $ _}}
{Show {Wrap box($) 7}}
{Show {Swap a b 3}#{Rotate 1 2 3 4}}
{Show {Tree 2}}
{Show {Length {Count 100000}}#{Deep 100000}#{IsEvenly 100001}}
{Show Tree#fun {$ X} X end#Map}

%% A record is there before its parts are computed.
local X Y Z in
   thread Z = f(X+1 [g({Abs Y})]) end
   {Wait Z}
   {Show Z}
   X = 1 Y = ~2
   {Wait Z.2.1.1}
   {Show Z}
end

%% An equation in a record is told before the calls beside it.
local Y in {Show f({IsDet Y} Y=y)} end

%% A variable that only one branch defines is still a variable after the other.
local X in
   if {Length nil} > 0 then X = 1 end
   {Show X}
   try X = 2 raise late end catch late then {Show X} end
end
