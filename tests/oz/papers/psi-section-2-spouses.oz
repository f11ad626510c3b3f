%% Aït-Kaci and Podelski, section 2.2: each term matches those before it, and none after.
\insert 'parts/life.oz'
declare
Terms = [fun {$} {T person(age:{T int} spouse:{T person(age:{T int})})} end
         fun {$} I = {T int} in {T person(age:I spouse:{T person(age:I)})} end
         fun {$} I = {T int} X = {T person(age:I spouse:{T person(age:I spouse:X)})} in X end]
in
for Make in Terms do Actual = {Make} in
   {Show {Map Terms fun {$ Formal} {Verdict {Watch proc {$} Actual = {Formal} end}} end}}
end
