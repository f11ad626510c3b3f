%% Adjoining goes by shapes that are remembered, so each is asked for twice. A result may become a tuple or a list cell.
declare
Name = {NewName}
for _ in 1..2 do
   {ForAll [{AdjoinAt f 1 a} {AdjoinAt f(2:b) 1 a} {AdjoinAt f(a b) 2 c} {AdjoinAt f(b:1 d:2) c 3} {AdjoinAt f(b:1) ~1 0}
            {AdjoinAt '|'(a) 2 nil} {AdjoinAt [a] 1 b} {AdjoinAt [a] 3 c} {AdjoinAt f(a:1) {Pow 10 20} big}
            {Adjoin f(a:1 c:3) g(b:2 c:4)} {Adjoin f(1:a) '|'(2:nil)} {Adjoin f(a) g} {Adjoin f g(2:b)} {Adjoin f(2:b) g(a)}
            {Width {AdjoinAt f(z:1) Name 2}} {AdjoinAt f(2:b) 1 a} == f(a b)]
    Show}
end
{Show {Sort [abcdefghz abcdefgh 'abcdefgh\000' b abcdefgha '' 'é' z] Value.'<'} == ['' abcdefgh 'abcdefgh\000' abcdefgha abcdefghz b z 'é']}
local Table = {Record.toDictionary t(b:1 a:2 3:x ~1:y)} Copy = {Dictionary.clone Table} in
   Copy.a := 5 {Dictionary.remove Copy b} Copy.c := 6
   {Show {Dictionary.entries Table}} {Show {Dictionary.entries Copy}}
end
