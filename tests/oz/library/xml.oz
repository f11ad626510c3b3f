declare
[XML] = {Module.link ['x-oz://system/xml/Parser.ozf']}
Spaces = {New XML.spaceManager init}
{Spaces stripSpace('*' '*')}
{Spaces preserveSpace(unit code)}
Parser = {New XML.parser init}
{Parser setSpaceManager(Spaces)}
{Show {Parser parseVS('<!DOCTYPE a [<!ENTITY both "x<n:i/>">]><a xmlns:n="u" k="1&amp;2"> <code> </code>&both;&#65;<![CDATA[<]]></a>' $)}}
for Text in ["<a>\n<b></a>" "<a>&nope;</a>" "<p:a/>" "<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>" "<a b=1/>"
             "<!DOCTYPE a [<!ENTITY e '<b/>'>]><a k='&e;'/>"] do
   try _ = {Parser parseVS(Text $)} catch error(xml(syntax Reason _ Line) ...) then {System.showInfo Line#': '#Reason} end
end
