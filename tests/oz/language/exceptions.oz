declare
fun {Caught P} try {P} nothing catch error(X debug:_) then X [] system(X debug:_) then system(X) [] failure(...) then failure end end
{Show {Caught proc {$} _ = 1 div 0 end}}
{Show {Caught proc {$} _ = 1 + a end}}
{Show {Caught proc {$} _ = f(a).2 end}}
{Show {Caught proc {$} _ = {NewDictionary}.k end}}
{Show {Caught proc {$} _ = {NewArray 1 2 0}.3 end}}
{Show {Caught proc {$} {3 4} end}}
{Show {Caught proc {$} {Caught} end}}
{Show {Caught proc {$} if 3 then skip end end}}
{Show {Caught proc {$} 1 = 2 end}}
{Show {Caught proc {$} {Wait {Value.failed {Exception.error mine}}} end}}
{Show try try raise inner end catch other then 1 finally {Show cleanup} end catch inner then 2 end}
{Show {fun {$} try [{fun {$} raise early end end}] catch early then nil end end}}
{Show try 3 finally {Show again} end}
