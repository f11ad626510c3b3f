%% URLs as records, after RFC 2396, with drive letters, backslashes and a part in braces.
functor
export Is Make ToVirtualString ToVirtualStringExtended ToString ToAtom Resolve NormalizePath IsAbsolute IsRelative ToBase
define
   Empty = url(absolute:false authority:unit device:unit fragment:unit info:unit path:nil query:unit scheme:unit)

   %% `{URL.is X ?Bool}`: whether a value is the record of a URL.
   fun {Is X} {IsRecord X} andthen {Label X} == url andthen {Width X} > 0 end

   fun {Until Text Stops ?Rest} {List.takeDropWhile Text fun {$ Character} {Not {Member Character Stops}} end $ Rest} end

   fun {Decoded Text}
      case Text of nil then nil
      [] &%|High|Low|Rest andthen {Char.isXDigit High} andthen {Char.isXDigit Low} then {StringToInt [&0 &x High Low]}|{Decoded Rest}
      [] Character|Rest then Character|{Decoded Rest}
      end
   end

   fun {Encoded Text}
      fun {Digit Number} {Nth "0123456789abcdef" Number+1} end
   in
      case Text of nil then nil
      [] Code|Rest andthen (Code > 255 orelse (Code < 128 andthen {Char.isAlNum Code}) orelse {Member Code ";-_.!~*'():@&=+$,"}) then
         Code|{Encoded Rest}
      [] Code|Rest then &%|{Digit Code div 16}|{Digit Code mod 16}|{Encoded Rest}
      end
   end

   fun {Segments Text}
      Rest First = {Decoded {Until Text "/\\" Rest}}
   in
      case Rest of nil then [First] [] _|Later then First|{Segments Later} end
   end

   fun {Info Text}
      {AdjoinList info {Map {String.tokens Text &,} fun {$ Setting} Name Given in
         {String.token Setting &= Name Given}
         {StringToAtom Name}#{StringToAtom Given}
      end}}
   end

   %% Reads the parts that a text starts with into a record. `Stage` tells how far they have come.
   fun {Parse Text Stage Known}
      Rest
   in
      case Stage#Text
      of _#nil then Known
      [] start#(Letter|&:|Later) andthen {Char.isAlpha Letter} then {Parse Later path {AdjoinAt Known device {Char.toLower Letter}}}
      [] start#_ then Scheme = {Until Text ":/\\?#{" Rest} in
         case Rest of &:|Later andthen Scheme \= nil then {Parse Later authority {AdjoinAt Known scheme {Map Scheme Char.toLower}}}
         else {Parse Text authority Known}
         end
      [] authority#(&/|&/|Later) then Authority = {Until Later "/\\?#{" Rest} in
         {Parse Rest path {AdjoinAt Known authority {Decoded Authority}}}
      [] _#(&?|Later) then Query = {Until Later "#{" Rest} in {Parse Rest path {AdjoinAt Known query Query}}
      [] _#(&#|Later) then Fragment = {Until Later "{" Rest} in {Parse Rest path {AdjoinAt Known fragment Fragment}}
      [] _#(&{|Later) then {AdjoinAt Known info {Info {Until Later "}" _}}}
      elsecase {Segments {Until Text "?#{" Rest}}
      of nil|Path then {Parse Rest path {Adjoin Known url(absolute:true path:{NormalizePath Path})}}
      [] Path then {Parse Rest path {AdjoinAt Known path {NormalizePath Path}}}
      end
   end

   %% `{URL.make Text ?Url}`: the record of a URL or a path: `scheme`, `authority`, `path` and so on.
   fun {Make X} if {Is X} then X else {Parse {VirtualString.toString X} start Empty} end end
   fun {Whole X} {Adjoin Empty {Make X}} end

   %% `{URL.normalizePath Segments ?Shorter}`: a path without the `.` and `..` that can go.
   fun {NormalizePath Path}
      fun {Walk Rest Above}
         case Rest#Above
         of nil#_ then {Reverse Above}
         [] ["."]#(_|_) then {Walk [nil] Above}
         [] ("."|Later)#(_|_) then {Walk Later Above}
         [] (".."|Later)#(Top|Outer) andthen Top \= ".." andthen Top \= "." then {Walk if Later == nil then [nil] else Later end Outer}
         [] (Segment|Later)#_ then {Walk Later Segment|Above}
         end
      end
   in
      {Walk Path nil}
   end

   %% `{URL.toVirtualStringExtended Url How ?Text}`: its text, with the options `full`, `cache` and `raw`.
   fun {ToVirtualStringExtended X How}
      Url = {Whole X}
      [IsFull IsCached IsRaw] = {Map [full cache raw] fun {$ Option} {CondSelect How Option false} end}
      fun {Part Given Before After} if Given == unit then nil else Before#Given#After end end
      fun {Joined Parts Separator} case Parts of nil then nil [] First|Others then {FoldL Others fun {$ Text Next} Text#Separator#Next end First} end end
      Path = {Joined if IsRaw then Url.path else {Map Url.path Encoded} end '/'}
      Device = if Url.device == unit then unit else [Url.device] end
      Settings = if Url.info == unit then unit
                 else {Joined {Map {Record.toListInd Url.info} fun {$ Name#Given} Name#'='#Given end} ','}
                 end
      Start = if IsCached then {Part Url.scheme nil '/'}#{Part if Url.authority == nil then unit else Url.authority end nil '/'}#{Part Device nil '/'}
              else {Part Url.scheme nil ':'}#{Part Url.authority '//' nil}#{Part Device nil ':'}#if Url.absolute then '/' else nil end
              end
   in
      Start#Path#{Part Url.query '?' nil}#if IsFull then {Part Url.fragment "#" nil}#{Part Settings '{' '}'} else nil end
   end

   %% `{URL.toVirtualString Url ?Text}`: its text, without the fragment and the part in braces.
   fun {ToVirtualString X} {ToVirtualStringExtended X how} end
   %% `{URL.toString Url ?String}`: that text as a string.
   fun {ToString X} {VirtualString.toString {ToVirtualString X}} end
   %% `{URL.toAtom Url ?Atom}`: that text as an atom.
   fun {ToAtom X} {VirtualString.toAtom {ToVirtualString X}} end

   %% `{URL.resolve Base Relative ?Url}`: what a URL means in a document at another.
   fun {Resolve From To}
      Base#Url = {Whole From}#{Whole To}
      fun {Inherit Parts} {FoldL Parts fun {$ Known Part} {AdjoinAt Known Part Base.Part} end Url} end
   in
      if Url.scheme \= unit then Url
      elseif Url.authority \= unit then {Inherit [scheme]}
      elseif Url.device \= unit then {Inherit [scheme authority]}
      elseif Url.absolute then {Inherit [scheme authority device]}
      else
         Path = {Append {List.take Base.path {Length Base.path}-1} if Url.path == nil then [nil] else Url.path end}
      in
         {Adjoin {Inherit [scheme authority device]} url(absolute:Base.absolute orelse Base.authority \= unit path:{NormalizePath Path})}
      end
   end

   %% `{URL.isAbsolute Url ?Bool}`: whether it has a scheme or a device, or starts with `/`, `~`, `.` or `..`.
   fun {IsAbsolute X}
      Url = {Whole X}
   in
      Url.scheme \= unit orelse Url.device \= unit orelse Url.absolute orelse
      case Url.path of (&~|_)|_ then true [] "."|_ then true [] ".."|_ then true else false end
   end

   %% `{URL.isRelative Url ?Bool}`: whether it is not absolute.
   fun {IsRelative X} {Not {IsAbsolute X}} end

   %% `{URL.toBase Url ?Folder}`: the same with a slash at its end.
   fun {ToBase X}
      Url = {Whole X}
   in
      if Url.path == nil orelse {List.last Url.path} == nil then Url else {AdjoinAt Url path {Append Url.path [nil]}} end
   end
end
