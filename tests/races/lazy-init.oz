%% Two threads both find that nothing has been made yet.
declare
IsMended = {Application.getArgs plain} \= nil
proc {Together P Q} A B in thread {P} A = unit end thread {Q} B = unit end {Wait A} {Wait B} end
Cache = {NewDictionary}
Guard = {NewLock}
proc {Make} if {Not {Dictionary.member Cache it}} then {Show made} Cache.it := unit end end
proc {Use} if IsMended then lock Guard then {Make} end else {Make} end end
{Together Use Use}
