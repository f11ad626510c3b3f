%% Aït-Kaci and Podelski, section 3.5. In its second example, the two sorts have no common subsort.
\insert 'parts/life.oz'
declare
Male = {T male}
Couple = {T top(likes:{T man} friend:{T woman})}
Even = {T poseven}
Aged = {T top(likes:{T top(age:Even)} friend:{T top(age:{T posodd})} age:Even)}
in
{Ask proc {$} Male = {T woman} end}
{Ask proc {$} U = {T person} in Couple = {T top(likes:U friend:U)} end}
{Ask proc {$} U in Aged = {T top(likes:U friend:U)} end}
{Ask proc {$} J U = {T top(age:J)} in Aged = {T top(likes:U friend:U age:J)} end}
