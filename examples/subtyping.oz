%% Type inference with record subtyping. A type is a feature tree, and a type with more fields is higher in the order.
%% Each use of a value puts a lower bound on its type, so the least solution is what a function needs of its argument.
declare
fun {Int} {FT.term int} end

%% Tells that an expression can be used where the type `Needed` is.
proc {Check Expression Needed Scope}
   case Expression
   of add(Left Right) then {FT.leq Needed {Int}} {Check Left {Int} Scope} {Check Right {Int} Scope}
   [] choose(If Then Else) then {Check If {FT.term bool} Scope} {Check Then Needed Scope} {Check Else Needed Scope}
   [] select(Record Field) then {Check Record {FT.term record(Field:Needed)} Scope}
   [] recurse(Argument) then {FT.leq Needed Scope.result} {Check Argument Scope.x Scope}
   [] x then {FT.leq Needed Scope.x}
   else {FT.leq Needed {Int}}
   end
end

%% Inference runs in a space, so that a clash is an answer and not an error.
fun {ArgumentType Body}
   case {SearchOne fun {$} X Result in {Check Body Result scope(x:X result:Result)} {FT.least X} end}
   of [Type] then Type
   else illTyped
   end
end

{Show {ArgumentType add(select(x width) select(select(x margin) left))}}
{Show {ArgumentType choose(select(x empty) 0 add(select(x head) recurse(select(x tail))))}}
{Show {ArgumentType choose(select(x size) add(select(x size) 1) 0)}}
