%% A description is built, or refused in QTk's own words. No call waits, and no event raises.
functor
export Try
define
   Kinds = {{QTk.newBuilder}.getWidgetList}
   Methods = [activate add addPanel addtag bbox bind blank canvasx chgSize close columnconfigure compare configure coords copy
              create dchars delete deletePanel delta dlineinfo dump find flash focus forget fraction get getColor getCoords
              getText gravity icursor identify index insert invoke location lower mark move nearest newImage newMark newTag
              newWindow post postscript put 'raise' ranges remove rowconfigure scale scan search see select selectPanel set
              setCoords show size slaves tag tk tkReturn toggle type unset winfo xview yview]
   Fields = [id value selection active edit range origin chosen token binding fields answer isFolded]
   Values = [0 1 2 7 ~1 100000 1152921504606846976 0.5 ~1.0e300 1.0/0.0 true false unit nil a 'end' '1.0' '2.3 lineend' all
             insert red c(1 2 3) c(300 ~1 a) "#12" "2c" nswe normal disabled line rect oval arc polygon text window image
             "<1>" "<<Paste>>" "Times 12 bold" [1 2] [0 9 "new"] [1.5 a] ["a" "b"] [true false] [1 2 3 4] o(0 0 9 9) o(x:1)
             a#b toplevel#close proc {$} skip end {NewCell 0} newline continue empty menu(command(text:a) separator)]

   %% The bytes are the choices: of widgets, their options, the calls of their methods, and the events from a page.
   fun {Try Bytes}
      Rest = {NewCell {ByteString.toString Bytes}}
      Handles = {NewCell nil}
      fun {Next} case @Rest of nil then 0 [] Byte|Later then Rest := Later Byte end end
      fun {Pick Items} {Nth Items {Next} mod {Length Items} + 1} end
      fun {Several Most Make} {Map {MakeList {Next} mod (Most + 1)} fun {$ _} {Make} end} end
      fun {Any}
         case {Next} mod 16 of 0 then {Several 15 Next}
         [] 1 andthen @Handles \= nil then {Pick @Handles}
         [] 2 then {QTk.newImage photo(width:2 height:2)}
         else {Pick Values}
         end
      end
      fun {Options Handle}
         Node = {QTkValues.inner Handle}
         Names = 1|if Node == unit then nil else {Arity {CondSelect Node options o}} end
      in
         {Several 2 fun {$} {Pick Names}#{Any} end}
      end
      fun {Description Depth}
         Kind = {Pick Kinds}
         Inside = if Depth == 0 then nil else {Several 2 fun {$} {Description Depth - 1} end} end
      in
         {AdjoinList {List.toTuple Kind Inside} {Options {QTk.build td(Kind(feature:it))}.it}}
      end
      fun {Act}
         case if @Handles == nil then 0 else {Next} mod 8 end
         of 0 then Made in
            try Handles := Made|{QTk.build td({AdjoinAt {Description {Next} mod 4 div 3} handle Made})}|@Handles fine
            catch error(qtk(...) ...) then fine
            end
         [] 1 then Node = {QTkValues.inner {Pick @Handles}} in
            {QTkCore.deliver [{AdjoinList o(id:{CondSelect Node id 0}) {Several 3 fun {$} {Pick Fields}#{Any} end}}]}
            fine
         else
            Handle = {Pick @Handles}
            Result
            Method = {Pick Methods}
            Inputs = {Several 4 Any}
            %% Any other would wait for a variable.
            Output = if {Member Method [newMark newTag]} andthen Inputs == nil then [Result] else nil end
            Message = {AdjoinList {List.toTuple Method {Append Inputs Output}} {Options Handle}}
         in
            try {Handle Message} catch _ then skip end
            if {IsDet Result} andthen {IsObject Result} then Handles := Result|@Handles end
            fine
         end
      end
      fun {Go} if @Rest == nil then fine elsecase {Act} of fine then {Go} [] Fault then Fault end end
   in
      {Go}
   end
end
