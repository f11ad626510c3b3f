%% Aït-Kaci and Podelski, section 1: the factorial waits for its argument.
\insert 'parts/life.oz'
declare
Fact = {Psi.rules [proc {$ N} N = 0 end#fun {$ _} 1 end
                   proc {$ N} {Psi.tell Sig int N} end#fun {$ N} N * {Fact N - 1} end]}
X = {T int}
Y = {Fact X}
in {Show {IsDet Y}} X = 5 {Wait Y} {Show Y}
