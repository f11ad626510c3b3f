%% Parsing command lines. A specification is `plain`, `list(Option…)` or `record(Option…)`.
functor
export GetArgs GetCmdArgs GetGuiArgs GetCgiArgs ProcessArgv ProcessCgiString
define
   fun {Usage Text} raise {Exception.error ap(usage Text)} end end

   fun {Options Spec}
      {Record.toList {Record.subtract Spec mode}}
   end

   fun {Named Spec Wanted}
      case {Filter {Options Spec} fun {$ Option} {Label Option} == Wanted end} of Option|_ then Option
      else {Usage 'unknown option `'#Wanted#'`'}
      end
   end

   %% The option that an alias without a value stands for, or else the option itself.
   fun {Real Spec Option}
      Alias = {CondSelect Option alias unit}
   in
      if {IsAtom Alias} then {Real Spec {Named Spec Alias}} else Option end
   end

   fun {TypeOf Spec Option} {CondSelect {Real Spec Option} type unit} end

   %% The option that a long name abbreviates, and whether the name lacks the `no` of a boolean option.
   fun {Long Spec Given}
      Spellings = for Option in {Options Spec} collect:Add do Spelling = {AtomToString {Label Option}} in
                     {Add Spelling#Option#true}
                     if {TypeOf Spec Option} == bool then {Add (&n|&o|Spelling)#Option#false} end
                  end
      Candidates = {Filter Spellings fun {$ Spelling} {List.isPrefix Given Spelling.1} end}
   in
      case {Filter Candidates fun {$ Spelling} Spelling.1 == Given end}#Candidates
      of (_#Option#Sense|_)#_ then Option#Sense
      [] _#[_#Option#Sense] then Option#Sense
      [] _#nil then {Usage 'unknown option `'#Given#'`'}
      else {Usage 'ambiguous option prefix `'#Given#'`'}
      end
   end

   fun {Short Spec Letter}
      case {Filter {Options Spec} fun {$ Option} {Member Letter {Flatten [{CondSelect Option char nil}]}} end}
      of Option|_ then Option
      else {Usage 'unknown option character `'#[Letter]#'`'}
      end
   end

   fun {Convert Key Type Text}
      fun {Refuse Wanted} {Usage 'option `'#Key#'` needs '#Wanted#', and was given `'#Text#'`'} end
      fun {Within X}
         if X < {CondSelect Type min X} then {Refuse 'at least '#Type.min}
         elseif X > {CondSelect Type max X} then {Refuse 'at most '#Type.max}
         else X
         end
      end
   in
      if {IsProcedure Type} then {Type Text}
      elsecase Type
      of string then Text
      [] bool then case Text of "yes" then true [] "no" then false else {Refuse 'yes or no'} end
      [] list(Item) then {Map {String.tokens Text &,} fun {$ Part} {Convert Key Item Part} end}
      [] int(...) then if {String.isInt Text} then {Within {StringToInt Text}} else {Refuse 'an integer'} end
      [] float(...) then if {String.isFloat Text} then {Within {StringToFloat Text}} else {Refuse 'a float'} end
      [] atom(...) then Word = {StringToAtom Text} in
         if Type == atom orelse {Member Word {Record.toList Type}} then Word
         else {Refuse 'one of '#{Value.toVirtualString {Record.toList Type} 100 100}}
         end
      end
   end

   fun {TakesValue Spec Option} {Not {Member {TypeOf Spec Option} [unit bool]}} end

   %% The pairs that an option stands for. `Given` is its text, or a boolean if it has none.
   fun {Settings Spec Option Given}
      Target = {Real Spec Option}
      Key = {Label Target}
   in
      if {HasFeature Target alias} then case Target.alias of _#_ then [Target.alias] else Target.alias end
      elseif {IsBool Given} then [Key#Given]
      elseif {HasFeature Target type} then [Key#{Convert Key Target.type Given}]
      else {Usage 'option `'#Key#'` takes no argument'}
      end
   end

   fun {Parse Spec Words}
      fun {WithValue Option Rest}
         case Rest of Text|Later then {Append {Settings Spec Option Text} {Parse Spec Later}}
         else {Usage 'option `'#{Label Option}#'` needs an argument'}
         end
      end
   in
      case Words of nil then nil
      [] "--"|Rest then Rest
      [] (&-|&-|Text)|Rest then
         Argument
         Option#Sense = {Long Spec {String.token Text &= $ Argument}}
      in
         if {Member &= Text} then {WithValue Option Argument|Rest}
         elseif {TakesValue Spec Option} then {WithValue Option Rest}
         else {Append {Settings Spec Option Sense} {Parse Spec Rest}}
         end
      [] (&-|Letter|More)|Rest then Option = {Short Spec Letter} in
         if {TakesValue Spec Option} then {WithValue Option if More == nil then Rest else More|Rest end}
         else {Append {Settings Spec Option true} {Parse Spec if More == nil then Rest else (&-|More)|Rest end}}
         end
      [] Word|Rest then if {CondSelect Spec mode anywhere} == start then Words else Word|{Parse Spec Rest} end
      end
   end

   %% Moves the options that say how often they may occur from a list into a record.
   fun {Gather Spec Items}
      Counted = {Filter {Options Spec} fun {$ Option} {HasFeature Option 1} end}
      fun {Sets Item Option} case Item of Key#_ then Key == {Label Option} else false end end
      fun {Add Result Option}
         Key = {Label Option}
         Values = {Map {Filter Items fun {$ Item} {Sets Item Option} end} fun {$ Item} Item.2 end}
      in
         case Option.1#Values
         of _#nil then
            if {HasFeature Option default} then {AdjoinAt Result Key Option.default}
            elseif {CondSelect Option optional true} then Result
            else {Usage 'required option `'#Key#'` not given'}
            end
         [] single#(_|_|_) then {Usage 'option `'#Key#'` may be given at most once'}
         [] multiple#_ then {AdjoinAt Result Key Values}
         [] rightmost#_ then {AdjoinAt Result Key {List.last Values}}
         [] accumulate(_)#_ then Result
         else {AdjoinAt Result Key Values.1}
         end
      end
      fun {IsLeft Item}
         case {Filter Counted fun {$ Option} {Sets Item Option} end} of nil then true
         [] Option|_ then
            case Option.1 of accumulate(Take) then {Take Item.1 Item.2} else skip end
            false
         end
      end
   in
      {FoldL Counted Add optRec({Filter Items IsLeft})}
   end

   fun {Finish Spec Items}
      if {Label Spec} == record then {Gather Spec Items} else Items end
   end

   %% `{Application.processArgv Spec Strings ?Arguments}`: like `getArgs`, on any list of strings.
   fun {ProcessArgv Spec Words}
      if Spec == plain then Words else {Finish Spec {Parse Spec Words}} end
   end

   %% `{Application.getCmdArgs Spec ?Arguments}`: the same as `getArgs`.
   fun {GetCmdArgs Spec} {ProcessArgv Spec {Map {Property.get 'application.args'} AtomToString}} end

   %% `{Application.getArgs Spec ?Arguments}`: the arguments, `plain` or as a `list(...)` or `record(...)`.
   %% There is no window to edit the arguments in.
   GetArgs = GetCmdArgs
   %% `{Application.getGuiArgs Spec ?Arguments}`: the same as `getArgs`.
   GetGuiArgs = GetCmdArgs

   fun {Unescape Text}
      case Text of nil then nil
      [] &+|Rest then 32|{Unescape Rest}
      [] &%|High|Low|Rest andthen {All [High Low] Char.isXDigit} then {StringToInt [&0 &x High Low]}|{Unescape Rest}
      [] Character|Rest then Character|{Unescape Rest}
      end
   end

   %% `{Application.processCgiString Spec Query ?Arguments}`: like `getCgiArgs`, on any query string.
   fun {ProcessCgiString Spec Query}
      Pairs = {Map {String.tokens Query &&} fun {$ Part} Text in {String.token Part &= $ Text}#Text end}
      fun {Setting Key#Text}
         Option = {Long Spec {Unescape Key}}.1
      in
         {Settings Spec Option if {TypeOf Spec Option} == unit then true else {Unescape Text} end}
      end
   in
      if Spec == plain then Pairs else {Finish Spec {FoldR {Map Pairs Setting} Append nil}} end
   end

   %% `{Application.getCgiArgs Spec ?Arguments}`: the parameters of a CGI request.
   fun {GetCgiArgs Spec}
      fun {Variable Key Default} case {OS.getEnv Key} of false then Default [] Text then Text end end
      fun {Body Input Left}
         if Left =< 0 then nil
         else Rest Text#Count = {Native.read Input Left Rest} in
            Rest = if Count == 0 then nil else {Body Input Left-Count} end
            Text
         end
      end
   in
      {ProcessCgiString Spec
       if {Variable 'REQUEST_METHOD' "GET"} == "POST" then
          {Body {OS.fileDesc 'STDIN_FILENO'} {StringToInt {Variable 'CONTENT_LENGTH' "0"}}}
       else {Variable 'QUERY_STRING' nil}
       end}
   end
end
