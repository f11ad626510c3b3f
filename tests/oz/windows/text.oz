declare
proc {Say X} {System.showInfo X} end
Text
_ = {QTk.build td(text(handle:Text init:"one two\nthree"))}
Tag = {Text newTag($)}
Mark = {Text newMark($)}
{Mark set(coord(2 1))}
{Text insert(coord(1 5) "and " Tag "a " nil)}
{Text tk(insert 'end' "\nfour")}
{Say {Text get($)}}
{Say {Text getText(Tag.first Tag.last $)}#'|'#{Text getText(p(1 0) chars(1) coord(1 1) wordend $)}}
{Show [{Text index(Mark $)} {Text index('end' $)} {Text search("-regexp" "t[h]" coord(1 1) $)} {Text search("x" coord(1 1) $)}]}
{Show {Text compare(Mark ">=" Tag.last $)}}
{Text tk(delete p(1 0) p(1 4))}
{Show {Text tkReturnAtom(get("1.0" "1.0 lineend") $)}}
{Text tk(tag add loud "2.0" "2.3")}
{Show {Text tkReturnListAtom(tag(ranges loud) $)}}
{Show {Map {Text dump("-text" coord(2 1) 'end' $)} StringToAtom}}
_ = {Text newWindow(coord(1 1) button(text:"inside") $)}
{Text set(state:disabled)}
{Text insert('end' "refused")}
{Show {Text return(get "1.1" "1.4" type:atom $)}#{Length {Text get($)}}}
