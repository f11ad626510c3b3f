functor
export ChangeSign
define
   %% `{VirtualString.changeSign Text Sign ?Changed}`: a virtual string with `Sign` in front of its negative numbers.
   fun {ChangeSign Text Minus}
      if {IsNumber Text} then
         {List.toTuple '#' {Map {VirtualString.toString Text} fun {$ C} if C == &- then Minus else [C] end end}}
      elsecase Text of '#'(...) then {Record.map Text fun {$ Part} {ChangeSign Part Minus} end}
      else Text
      end
   end
end
