declare
class TextFile from Open.file Open.text end
Path = {OS.tmpnam}
Out = {New TextFile init(name:Path flags:[write create truncate])}
{Out putS("première")}
{Out write(vs:2#'\n'#last)}
{Out close}
In = {New TextFile init(name:Path)}
{System.showInfo {In getS($)}}
{Show {In getC($)}}
{In unGetC}
{Show [{StringToAtom {In getS($)}} {StringToAtom {In getS($)}} {In getS($)} {In atEnd($)} {OS.stat Path}.size]}
{In seek(offset:12)}
{System.showInfo {In read(list:$ size:all)}}
{In close}
{Show try {In getC($)} catch system(open(Why ...) ...) then Why end}

%% A pickle keeps code, sharing, cycles and names, and refuses state.
Key = {NewName}
Cycle = c(Cycle Key)
{Pickle.saveCompressed Cycle#fun {$ X} X*{Width Cycle} end Path 9}
Loaded#Double = {Load Path}
{Show (Loaded == Cycle)#{Double 21}}
{Show try {Pickle.pack [{NewCell 0}]} catch error(dp(generic Why ...) ...) then Why end}
{Show try {Pickle.unpack "nonsense"} catch error(dp(generic Why ...) ...) then Why end}
{OS.unlink Path}
{Show try {New Open.file init(name:Path)} catch system(os(os _ Number _) ...) then Number end}
