%% Arguments that a builtin may not expect, and the circumstances in which it is tried on them.
functor
export Attempt Examples Kinds Plain Travel
define
   fun {Nest Depth Wrap Core} if Depth == 0 then Core else {Nest Depth - 1 Wrap {Wrap Core}} end end
   fun {Shared Wrap Core} {Nest 50 fun {$ X} {Wrap X X} end Core} end
   fun {Numbers Count} {List.number 1 Count 1} end
   fun {Digits Count} {FD.list Count 0#9} end
   fun {Sorts} {Psi.sorts sorts(a:[b c] b:[d] c:[d])} end
   fun {Stable Script} Made = {Space.new Script} in {Wait {Space.askVerbose Made}} Made end
   fun {Choices} {Stable proc {$ X} choice X = 1 [] X = 2 end end} end
   fun {Running Body} Id in thread Id = {Thread.this} {Body} end {Wait Id} Id end
   class Thing prop locking feat a:1 attr a:2 meth init skip end meth otherwise(_) skip end end
   fun {IsSandboxed} try _ = {OS.getPID} false catch system(sandbox(...) ...) then true end end
   fun {Sleeper} {Running proc {$} {Wait _} end} end
   fun {Photo} {Native.photoOfColours 2 [1 2 3 4]} end
   fun {Text} Made = {Native.newText} in _ = {Native.replaceText Made 0 0 "one two\nthree"} {Native.tagText Made t 1 5 true} Made end

   %% One of each type. Only the last is a variable, as most builtins wait for that.
   Ordinary = [fun {$} 1 end fun {$} 2.5 end fun {$} a end fun {$} true end fun {$} nil end fun {$} '=<:' end
               fun {$} proc {$ _} skip end end fun {$} {NewCell 0} end fun {$} {NewPort _} end NewLock
               fun {$} {NewArray ~1 3 0} end fun {$} {Record.toDictionary d(1 a:2)} end
               fun {$} Made = {NewWeakDictionary _} in {WeakDictionary.put Made 1 Thing} Made end
               fun {$} {BitArray.new 0 70} end fun {$} {BitString.make 9 [1]} end fun {$} {ByteString.make "abc"} end
               fun {$} Thing end fun {$} {New Thing init} end Sleeper Choices
               fun {$} {Native.startSearch {Choices} 1 100} end
               Sorts fun {$} {DF.new "a : b. X[g] :- X : b."} end Photo Text fun {$} {FS.var.bounds [1] [1#5]} end]

   Constants = [0 2 3 ~1 97 255 256 55296 1114112 134217726 134217727 2147483648 ~2147483649 4294967296
                1152921504606846975 ~1152921504606846976 9223372036854775808 ~100000000000000000000000
                0.0 ~1.0e300 b '' '|' '#' false unit '=:' '\\=:' '<:' '>=:' 'x-oz://system/FD' high min naive
                'print.depth' print failed 'STDOUT_FILENO' 'SEEK_SET' "a" "12" "~1.5e400" "X : a" "a : b. b[f -> c]."
                "{Show 1}" [0] [1 2 3] [3 ~1 1000000] [a b] [a a] [a#1 b#2] [1#5 7] [[1 2] [2 1]] [[a] [b]] [1 a 2.0] 1|2 [nil]
                1#5 5#1 0#134217726 ~1#1 a#b 1#2#3 compl(2) compl(nil) f(1) f(a:1 b:2) f(a:0 b:134217726) f(2:x) a(a:[a])
                f(100000000000000000000:1) '=:'(sum(value(1) value(2)) value(3))]

   Makers = [
      fun {$} _ end
      fun {$} !!_ end
      fun {$} {ByNeed fun {$} 1 end} end
      fun {$} {Value.failed broken} end
      fun {$} 0.0 / 0.0 end
      fun {$} 1.0 / 0.0 end
      fun {$} {Pow 3 20000} end
      fun {$} {NewName} end
      fun {$} [_ _] end
      fun {$} 1|_ end
      fun {$} _#_ end
      fun {$} f(a:_ b:_) end
      fun {$} X in [X X X] end
      %% Cyclic
      fun {$} X = 97|X in X end
      fun {$} X = (a#1)|X in X end
      fun {$} X = [X] in X end
      fun {$} X = X#a in X end
      fun {$} X = compl(X) in X end
      fun {$} X = f(a:X) in X end
      fun {$} X = sum(X value(1)) in '=:'(X X) end
      %% Huge
      fun {$} {Numbers 3000} end
      fun {$} {MakeTuple t 3000} end
      fun {$} {Nest 30000 fun {$ X} X#a end a} end
      fun {$} {Nest 30000 fun {$ X} [X] end 1} end
      fun {$} {Shared fun {$ X Y} X#Y end a} end
      fun {$} {Shared fun {$ X Y} [X Y] end 1} end
      fun {$} '=:'({Shared fun {$ X Y} product(X Y) end value({FD.decl})} value(1)) end
      fun {$} Row = {Numbers 1000} in {Map Row fun {$ _} Row end} end
      %% Entities
      fun {$} proc {$} skip end end
      fun {$} proc {$ _} fail end end
      fun {$} proc {$ _ _} raise broken end end end
      fun {$} Abs end
      fun {$} {NewChunk c(a:1)} end
      fun {$} {NewArray 1 0 0} end
      fun {$} {NewWeakDictionary _} end
      fun {$} {Pickle.pack [Thing 1]} end
      fun {$} [Thing BaseObject] end
      fun {$} {Thread.this} end
      fun {$} {Running proc {$} skip end} end
      fun {$} {Alarm 100000} end
      fun {$} {Native.newFuture} end
      fun {$} {OS.fileDesc 'STDERR_FILENO'} end
      %% Spaces
      fun {$} {Space.new proc {$ X} X = 1 end} end
      fun {$} {Stable proc {$ _} fail end} end
      fun {$} X in {Stable proc {$ _} X = 1 end} end
      fun {$} {Stable proc {$ X} X = {Digits 2} {FD.distribute ff X} end} end
      fun {$} Merged = {Stable proc {$ _} skip end} in _ = {Space.merge Merged} Merged end
      %% Constraints
      fun {$} {FD.int 0#1} end
      fun {$} {FD.int [1#3 9]} end
      FD.decl
      fun {$} {Digits 2} end
      fun {$} {Digits 3} end
      fun {$} {FD.list 2 0#FD.sup} end
      fun {$} {FD.record f [a b] 0#20} end
      FS.var.decl
      fun {$} {FS.var.list.upperBound 3 [1#4]} end
      fun {$} {FS.value.make [1#3]} end
      fun {$} FS.value.universal end
      fun {$} X in X^a = 1 X end
      fun {$} {RecordC.tell f} end
      fun {$} X in {Psi.tell {Sorts} b X} X end
      fun {$} X in {FT.feature X a _} X end
      %% Windows
      Native.newPhoto
      Native.newText
      fun {$} Made = {Photo} in {Native.resizePhoto Made 0 300} Made end
      fun {$} (0#0)#(1152921504606846975#1152921504606846975) end
      fun {$} (1152921504606846975#1)#(0#2) end
      fun {$} ~1152921504606846976#1152921504606846975 end
      fun {$} 1152921504606846975#0 end]

   Pool = {List.toTuple pool {Flatten [Ordinary {Map Constants fun {$ X} fun {$} X end end} Makers]}}
   Kinds = {Width Pool}
   Plain = {Length Ordinary}

   \insert 'examples.oz'

   %% The arguments that some numbers stand for. 0 is the example's, and a negative one is the first argument again.
   fun {Arguments Name Picks}
      Example = case {CondSelect Table Name unit}
                of IsWorldly#Make andthen {Not IsWorldly andthen {IsSandboxed}} then {Make}
                else {Map Picks fun {$ _} unit end}
                end
      Made = {List.zip Picks Example fun {$ Pick Own}
         if {IsDet Own} andthen {IsRecord Own} andthen {Label Own} == pinned then Own.1
         elseif Pick > 0 then {Pool.Pick} elseif Pick == 0 then Own else Made.1 end
      end}
   in
      Made
   end

   %% `Outcome` stays unbound if the call waits. Afterwards, what it may have left waiting gets something to work on.
   proc {Call Builtin Inputs Later ?Outcome}
      Result
      All = if {Procedure.arity Builtin} > {Length Inputs} then {Append Inputs [Result]} else Inputs end
   in
      thread
         Outcome = try {Procedure.apply Builtin All} 0
                   catch error(kernel(type _ _ _ Position _) ...) andthen Position > 0 then Position
                   [] broken then _
                   [] error(fd(range ...) ...) then _
                   [] _ then ~1
                   end
      end
      thread
         {Thread.preempt {Thread.this}}
         _ = {Value.toVirtualString Result#Inputs 4 4}
         for X in if Later == 0 then nil else All end do thread try X = {Pool.Later} catch _ then skip end end end
      end
   end

   %% `Outcome` is 0 for a value, the position of an argument of the wrong type, or `~1` for another exception.
   %% `Where` is 0 for the top level, 1 for a space with arguments of its own, and 2 for one with global arguments.
   proc {Attempt Name Builtin Picks Later Where ?Outcome}
      Global = if Where == 1 then unit else {Arguments Name Picks} end
   in
      if Where == 0 then {Call Builtin Global Later Outcome}
      else
         Inside = {Space.new fun {$} {Call Builtin if Where == 1 then {Arguments Name Picks} else Global end Later} end}
      in
         {Wait {Space.askVerbose Inside}}
         thread _ = {Space.merge {Space.clone Inside}} end
         {Thread.preempt {Thread.this}}
         Outcome = {Space.merge Inside}
      end
   end

   %% Sends each value to another VM and back. Gives how many have come back alike, and the picks of those that have not.
   fun {Travel}
      Home = {VM.current}
      Echo = {VM.new functor import VM define {ForAll {VM.getStream} proc {$ X} {Send {VM.getPort Home} X} end} end}
      proc {Briefly Action}
         Own = {Running Action}
      in
         for while:{Thread.state Own} == runnable do {Thread.preempt {Thread.this}} end
         if {Thread.state Own} == blocked then {Thread.terminate Own} end
      end
      fun {Look X} {Value.toVirtualString X 4 4} end
      fun {Each Pick Returned Alike Changed}
         if Pick > Kinds then {VM.kill Echo} {VM.closeStream} Alike#Changed
         else X = {Pool.Pick} IsSent in
            %% A value that is not complete is waited for.
            {Briefly proc {$} IsSent = try {Send {VM.getPort Echo} sent(X)} true catch _ then false end end}
            if {Not {IsDet IsSent} andthen IsSent} then {Each Pick + 1 Returned Alike Changed}
            elseif {Look Returned.1} == {Look sent(X)} then {Each Pick + 1 Returned.2 Alike + 1 Changed}
            else {Each Pick + 1 Returned.2 Alike Pick|Changed}
            end
         end
      end
   in
      {Each 1 {VM.getStream} 0 nil}
   end
end
