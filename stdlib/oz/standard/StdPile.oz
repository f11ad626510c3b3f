%% What a stack and a queue share. The items are `Front#Back`, where the back is in reverse and only a queue uses it.
functor
export Make
define
   fun {Make Kind Items}
      State = {NewCell Items#nil}

      %% `Change` gives the next state and a result. The state has a front unless it is empty.
      fun {Update Change}
         Old New Result
      in
         Old = State := New
         try Next = {Change Old} in
            New#Result = case Next of (nil#Back)#X then ({Reverse Back}#nil)#X else Next end
         catch Raised then New = Old raise Raised end
         end
         Result
      end

      fun {Add Front#Back X} if Kind == stack then (X|Front)#Back else Front#(X|Back) end end
      fun {Take Contents} case Contents of (X|Front)#Back then (Front#Back)#X else raise empty end end end
      fun {All Front#Back} {Append Front {Reverse Back}} end
   in
      Kind(get:fun {$} {Update Take} end
           put:proc {$ X} _ = {Update fun {$ Old} {Add Old X}#unit end} end
           getPut:proc {$ ?Got X}
                     Got = {Update fun {$ Old} if Old.1 == nil then Old#X else Rest#Taken = {Take Old} in {Add Rest X}#Taken end end}
                  end
           top:fun {$} {Take @State}.2 end
           toList:fun {$} {All @State} end
           toListKill:fun {$} {All State := nil#nil} end
           isEmpty:fun {$} (@State).1 == nil end
           reset:proc {$} State := nil#nil end
           clone:fun {$} {Make Kind {All @State}} end)
   end
end
