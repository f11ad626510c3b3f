%% exit: 1
\insert '../papers/parts/verdicts.oz'
declare X Y in
{FT.leq X Y} {FT.leq Y X} {FT.label X a}
{Show (X == Y)#X#{FT.least _}}
%% A refused tell leaves nothing behind.
try {FT.leq {FT.term b(f:_)} X} catch failure(...) then {Show {FT.least Y}} end
{Ask proc {$} {FT.leq {FT.term a} X} end}
{Ask proc {$} {FT.leq {FT.term a(f:_)} X} end}
{Try proc {$} A B in thread not {FT.leq A B} end end {FT.leq A B} end}
%% What a guard supposes does not make a variable a tree outside it.
local Z Guard = {Watch proc {$} {FT.label Z a} end} in {Show {Verdict Guard}} Z = 5 {Show {Verdict Guard}} end
{Show {Map {SearchAll fun {$} Tree = {FT.term unit(f:Leaf)} Leaf in {FT.label Leaf choice a [] b end} Tree end} FT.least}}
declare X = a
declare {FT.label X b}
