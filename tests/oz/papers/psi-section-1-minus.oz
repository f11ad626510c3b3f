%% Aït-Kaci and Podelski, section 1: a call fires, fails or residuates.
\insert 'parts/life.oz'
declare
fun {Rule From To} proc {$ X} {Psi.tell Sig From X} end#fun {$ _} {T To} end end
Minus = {Psi.rules [{Rule negint posint} {Rule posint negint} {Rule zero zero}]}
Fired = {Minus {T poseven}}
X = {T int}
Y = {Minus X}
in {Try proc {$} _ = {Minus {T string}} end}
declare in {Show Fired#X#Y} X = {Minus {T zero}}
declare in {Show X#Y}
