%% Smolka and Treinen, section 1.2: a record is a label, an arity and features.
\insert 'parts/verdicts.oz'
declare
P Y Z
Type = type(name:nat def:'or'(0 s(Type)))
Person = person(father:Y employer:Y ...)
in
P^1 = Y  P^2 = Z  {RecordC.tellArity [1 2] P}  {Show P}
{RecordC.tell point P}  {Show P == point(Y Z)}
{Show Type}
{Ask proc {$} Person^father = Person^employer end}
{Ask proc {$} Person^age = _ end}
