%% `x-oz://system/os/Shell.ozf`
functor
export ExecuteProgram executeCommand:ExecuteProgram ToUserVS IsWindows
define
   fun {IsWindows} {Property.get 'platform.os'} == win32 end

   fun {ToUserVS Words} case Words of nil then nil [] First|Others then {FoldL Others fun {$ Line Word} Line#' '#Word end First} end end

   %% Windows' shell knows its own commands only without quotes, and expands `%` even between them.
   fun {Quote Word}
      if {Not {IsWindows}} then "'"#{StdString.replace Word "'" "'\\''"}#"'"
      elseif Word \= nil andthen {All Word fun {$ Code} {Char.isAlNum Code} orelse {Member Code "/\\:.-_"} end} then Word
      else '"'#{StdString.replace {StdString.replace Word "\"" "\"\""} "%" "\"^%\""}#'"'
      end
   end

   proc {ExecuteProgram Words}
      Line = {ToUserVS {Map Words fun {$ Word} {Quote {VirtualString.toString Word}} end}}
   in
      if {OS.system Line} \= 0 then raise shell(Line) end end
   end
end
