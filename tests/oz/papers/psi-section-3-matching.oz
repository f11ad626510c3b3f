%% Aït-Kaci and Podelski, sections 3.2 to 3.4: matching is entailment.
\insert 'parts/life.oz'
declare
Y Z
Ints = {T f({T int} {T int})}
Man = {T man(likes:{T person} age:{T int})}
in
{Ask proc {$} f(Z f(Y Y)) = f(_ _) end}
{Ask proc {$} V in f(a a) = f(V V) end}
{Ask proc {$} V in Ints = {T f(V V)} end}
{Ask proc {$} Man = {T person(likes:_)} end}
