%% Smolka and Treinen, section 3: a determinant has exactly one solution.
\insert 'parts/verdicts.oz'
declare
U V W
fun {Determinant}
   X = a(f:V g:Y)  Y = b(f:X g:Z h:U)  Z = a(f:W g:Y h:Z)
in
   X#Y#Z
end
First = {Determinant}
in {Ask proc {$} First = {Determinant} end}
