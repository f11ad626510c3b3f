declare
[Text Queue Stack Counter Table Mapping Lazy Iterators Path Address] =
   {Module.link {Map ['String' 'adt/Queue' 'adt/Stack' 'adt/Counter' 'adt/Dictionary' 'Mapping' 'Generator' 'adt/Generator'
                      'os/Path' 'net/URL'] fun {$ Name} 'x-oz://system/'#Name#'.ozf' end}}
proc {Words Strings} {Show {Map Strings StringToAtom}} end

{Words {Text.split " a  b" unit}}
{Words {Text.splitAtMost "a,,b,c" "," 2}}
{Words [{Text.strip "--a-b-" "-"} {Text.replace "banana" "an" "AN"} {Text.replaceAtMost "aaa" "a" "b" 2} {Text.capitalize "oz"}]}

for Module in [Queue Stack] do Pile = {Module.newFromList [1 2]} Copy in
   {Pile.put 3}
   Copy = {Pile.clone}
   {Show [{Pile.get} {Pile.getPut $ 4} {Pile.toList} {Copy.toListKill} try {Copy.get} catch Raised then Raised end {Copy.isEmpty}]}
end
local Count = {Counter.new} Items = {Table.newFromRecord r(a:1)} in
   {Count.plus 4} {Count.times 2} {Items.put b {Count.next}}
   {Show {Items.entries}#{Count.get}#{Mapping.keys {NewArray 2 3 x}}#{List.take {Lazy.count 9 0 ~3} 9}}
end
{Show for X from {Iterators.concat [{Iterators.count 1 2 1} {Iterators.keys r(a:1)}]} collect:Add do {Add X} end}

{Words [{Path.dirname "/a/b/c.oz"} {Path.basename "a/b/"} {Path.resolve "a" "b/c"} {Path.resolve "a" "/b"} {Path.extension "a.tar.gz"}
        {Path.dropExtension "a/b.oz"} {Path.addExtension "a" txt}]}
{Show {{{Address.make "HTTP://Host/a"} resolve("b#c" $)} toAtom($ full:true normalized:true)}}

{Show {Map ["g" "../g" "?y" "/g" "//g" ".."] fun {$ Relative} {URL.toAtom {URL.resolve "http://a/b/c/d?q" Relative}} end}}
{Show {Record.map {URL.make "c:\\a%20b\\x.so{native"#"}"} fun {$ X} case X of (_|_)|_ then {Map X StringToAtom} else X end end}}
local Finder = {Resolve.make test vs("/nowhere:prefix=pkg\\:=./:all=.:=")} in
   {Show {Map ["standard-library.oz" "pkg:lists.oz" "http://far/files.oz"] fun {$ Url} {StringToAtom {Path.basename {Finder.localize Url}.1}} end}}
   {Show try {Finder.localize absent} catch error(Fault ...) then Fault end}
end

{Show [{Type.is.pair a#b} {Type.is.'procedure/1' Show} try {Type.ask.int a} ok catch error(kernel(type ...) ...) then refused end]}
{Show {Compiler.evalExpression "{FD.is 3}" OPIEnv.full _}#{HasFeature OPIEnv.base 'Show'}#{HasFeature OPIEnv.shortcuts 'Show'}}
{System.showInfo {ErrorFormatters.kernel kernel(div0 1)}.msg}
local Compact = {VirtualString.toCompactString "h€"#llo} in
   {Show [{IsCompactString Compact} {CompactString.length Compact} {CompactString.search Compact 0 "ll" $ _}
          {CompactString.toAtom {CompactString.slice Compact 1 3}} {CompactString.length {VirtualString.toCompactString "nil"}}]}
end
{Show {Map [0 1 2] fun {$ Most}
   {Search.one.lds proc {$ Xs} Xs = {FD.list 3 0#1} {FD.distribute naive Xs} {Wait Xs.2.2.1} {FD.sum Xs '=:' 2} end Most _}
end}}
{{New class $ from Open.file Open.html end init(name:stdout)} tag(p(id:x 'a' br b(1)#'\n'))}
