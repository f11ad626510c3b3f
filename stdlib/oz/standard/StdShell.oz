%% `x-oz://system/os/Shell.ozf`
functor
export ExecuteProgram executeCommand:ExecuteProgram ToUserVS
define
   fun {ToUserVS Words} case Words of nil then nil [] First|Others then {FoldL Others fun {$ Line Word} Line#' '#Word end First} end end

   proc {ExecuteProgram Words}
      Line = {ToUserVS {Map Words fun {$ Word} "'"#{StdString.replace {VirtualString.toString Word} "'" "'\\''"}#"'" end}}
   in
      if {OS.system Line} \= 0 then raise shell(Line) end end
   end
end
