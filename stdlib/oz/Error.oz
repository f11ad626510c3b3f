functor
export ExceptionToMessage MessageToVirtualString ExtendedVSToVS PrintException RegisterFormatter
define
   Formatters = {NewDictionary}
   {Property.put 'errors.formatters' Formatters}

   %% `{Error.registerFormatter Label F}`: has a function make the messages for exceptions with a label.
   proc {RegisterFormatter Key Formatter} Formatters.Key := Formatter end

   %% `{Error.exceptionToMessage Exception ?Message}`: a record that describes an exception.
   fun {ExceptionToMessage Raised}
      Inner = case Raised of error(X debug:_) then X [] system(X debug:_) then X else Raised end
   in
      if {IsRecord Inner} andthen {Dictionary.member Formatters {Label Inner}} then {Formatters.{Label Inner} Inner}
      else error(msg:{Native.describeException Raised})
      end
   end

   fun {Join Texts Separator}
      case Texts of nil then '' [] First|Rest then {FoldL Rest fun {$ Joined Text} Joined#Separator#Text end First} end
   end

   fun {Show X} {Value.toVirtualString X {Property.get 'errors.depth'} {Property.get 'errors.width'}} end

   %% `{Error.extendedVSToVS Extended ?Text}`: expands `oz(X)`, `list(Xs Separator)` and the like in a virtual string.
   fun {ExtendedVSToVS Text}
      case Text
      of oz(X) then {Show X}
      [] pn(Printed) then Printed
      [] pos(File Line Column ...) then
         if File == '' then 'in ' else 'in file "'#File#'", ' end#'line '#Line#if Column < 0 then '' else ', column '#Column end
      [] apply(Callee Arguments) then
         '{'#{Join if {IsAtom Callee} then Callee else {Show Callee} end|{Map Arguments Show} ' '}#'}'
      [] list(Items Separator) then {Join {Map Items Show} {ExtendedVSToVS Separator}}
      [] '#'(...) then {Record.map Text ExtendedVSToVS}
      else Text
      end
   end

   %% `{Error.messageToVirtualString Message ?Text}`: the text of such a record.
   fun {MessageToVirtualString Message}
      fun {Line Item}
         case Item of unit then ''
         [] line(Text) then Text
         [] hint(l:Key m:Text) then Key#': '#Text
         [] hint(...) then {CondSelect Item l ''}#{CondSelect Item m ''}
         else Item
         end
      end
      Kind = {CondSelect Message kind if {Label Message} == warn then warning else error end}
      Headline = if {HasFeature Message msg} then Kind#': '#Message.msg else Kind end
      Details = {Map {CondSelect Message items nil} fun {$ Item} '  '#{Line Item} end}
   in
      {ExtendedVSToVS {Join Headline|Details '\n'}#'\n'}
   end

   %% `{Error.printException Exception}`: describes an exception on standard error.
   proc {PrintException Raised}
      {System.printError {MessageToVirtualString {ExceptionToMessage Raised}}}
   end
end
