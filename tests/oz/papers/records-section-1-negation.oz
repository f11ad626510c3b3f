%% Smolka and Treinen, sections 1.3 and 1.4: a negative constraint with local variables.
\insert 'parts/verdicts.oz'
declare
in
for Value in [f(a b) g(a b) f(a)] do
   {Try proc {$} X in thread not Y Z in X = f(Y Z) end end X = Value end}
end
