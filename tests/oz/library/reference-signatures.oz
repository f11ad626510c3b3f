%% What the reference says of these can be used as it stands, and draws no warning.
declare
Weak = {Dictionary.weak.new _}
Name = {OS.tmpnam}
File = {OS.open Name ['O_RDWR' 'O_CREAT'] ['S_IRUSR' 'S_IWUSR']}
{Show {WeakDictionary.is Weak}}
{Show {OS.write File "abcdef"}#{OS.lSeek File 'SEEK_SET' 2}#{OS.lSeek File 1 'SEEK_CUR'}}
{OS.close File}
{OS.unlink Name}
