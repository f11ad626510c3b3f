declare
Canvas Box Ball Path Words
_ = {QTk.build td(canvas(handle:Canvas))}
Both = {Canvas newTag($)}
{Canvas create(rect 10 10 30 20 fill:red tags:Both handle:Box)}
{Canvas create(oval 100 100 120 120 fill:blue outline:nil width:0 tags:Both handle:Ball)}
{Canvas create(line [0 50 50 0] handle:Path)}
{Canvas create(text 200 200 text:"held" handle:Words)}
{Both move(5 ~5)}
{Show {Box getCoords($)}#{Both bbox($)}}
{Box scale(15 5 2.0 2.0)}
{Both set(fill:green)}
{Show {Box getCoords($)}#{Ball get(fill:$)}}
{Show {Both type($)}}
{Box 'raise'(Ball)}
{Show {Both type($)}}

fun {Found Criterion} Tag = {Canvas newTag($)} in {Tag {Adjoin Criterion addtag}} {Tag type($)} end
%% The corners of a shape's box are not on the shape.
{Show {Map [o(overlapping 104 94 106 96) o(overlapping 110 100 112 102) o(overlapping 0 0 5 5) o(overlapping 0 45 5 50)
            o(enclosed 90 90 130 130) o(closest 0 60) o(above Ball) o(below Ball)] Found}}

{Words insert('end' " back")}
{Words dchars(0 0)}
{System.showInfo {Words get(text:$)}}

Number = {Canvas tkReturnInt(create polygon 0 0 9 0 9 9 tags:named $)}
{Canvas tk(move named 1 1)}
{Show {Canvas tkReturnListInt(coords(Number) $)}}
{Both delete}
{Show {Box getCoords($)}#{Length {Canvas tkReturnList(find(all) $)}}}

File = {OS.tmpnam}
{Canvas postscript(file:File x:0 y:0 width:100 height:100 pagex:0 pagey:0 pageanchor:sw)}
{System.showInfo {Nth {String.tokens {{New Open.file init(name:File)} read(list:$ size:all)} &\n} 2}}
{OS.unlink File}
{Canvas tk(delete all)}
{Show {Path type($)}}
