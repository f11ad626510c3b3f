declare
fun {Size Image} {Image get(width:$)}#{Image get(height:$)} end
Flag = {QTk.newImage photo}
{Flag put(q(q(red c(0 255 0)) q('#00f' white)))}
Large = {QTk.newImage photo}
{Large copy(Flag zoom:o(3 2))}
{Show {Size Large}#{Large getColor(3 1 $)}#{Large getColor(2 2 $)}}
Part = {QTk.newImage photo(width:4 height:1)}
{Part copy(Large 'from':o(0 2 6 4) subsample:o(3 2) to:o(0 0 9 9))}
{Show {Size Part}#{Part getColor(3 0 $)}}

File = {OS.tmpnam}
Library = {QTk.newImageLibrary}
for Format in [gif png ppm] do
   {Large write(File format:Format)}
   {Library newPhoto(file:File name:Format)}
end
{Library newBitmap(name:dot foreground:red data:"#define d_width 2\n#define d_height 1\nstatic char d_bits[] = {0x02};")}
{QTk.saveImageLibrary Library File}
Loaded = {QTk.loadImageLibrary File}
{OS.unlink File}
for Name in {Loaded getNames($)} do Image = {Loaded get(name:Name image:$)} in
   {Show Name#{Size Image}#{Image getColor(1 0 $)}}
end

Font = {QTk.newFont font(family:"Courier" size:~20)}
{Font set(weight:bold)}
{Show [{Font get(weight:$)} {Font metrics(fixed $)} {Font measure("ab" $)} < {Font measure("abc" $)}]}
