%% The source of the samples. It has most kinds of instruction, constant, pickled value and event.
functor
import FS Pickle RecordC Space System
export Value Report
define
   class Tally
      attr n:0
      meth add(X) n := @n + X end
      meth get($) @n end
   end

   fun {Kind X}
      case X of a then 1 [] b then 2 [] c then 3 [] f(Y) then Y [] g(Y Z) then Y - Z [] H|_ then H else other end
   end

   fun {Halves Xs} case Xs of X|Rest then X div 2 | {Halves Rest} else nil end end
   fun {Tree N} if N =< 0 then leaf else node({Tree N - 1} size:N * N mod 7) end end
   fun {Gcd A B} if A == B then A elseif A < B then {Gcd B A} else {Gcd A - B B} end end
   fun {Double X} fun {$ ?R} thread X + X end end end

   Key = {NewName}
   Ring = ring(next:Ring)
   Value = all(numbers:[1 ~2.5 100000000000000000000] ring:Ring key:Key chunk:{NewChunk c(Key:true)} kind:Kind
               tally:Tally bytes:{ByteString.make "ab"} bits:{BitString.make 3 [1]} set:{FS.value.make [1#3]} abs:Abs)

   proc {Report Of}
      Counter = {New Of.tally add(2)}
      Cell = {NewCell 1.0}
      Late
      Guard = {Space.new proc {$ _} Late^f = 1 end}
   in
      {Counter add(3)}
      Cell := @Cell / 4.0
      {System.show Of.numbers#Of.ring#Of.chunk.(Of.key)#{Map [a c f(7) g(5 1) [9] 0] Of.kind}#{Counter get($)}}
      {System.show {ByteString.toString Of.bytes}#{BitString.toList Of.bits}#{FS.card Of.set}#{Of.abs ~1}}
      {System.show {Halves [4 9]}#{Tree 2}#{Gcd 12 18}#@Cell#try if Of.numbers.1 >= 1 then fail end no catch _ then unit end}
      thread {RecordC.tell r Late} Late = r(f:{{Double 0} _} + 1) end
      {System.show {Space.ask Guard}}
   end

   {Report {Pickle.unpack {Pickle.pack Value}}}
end
