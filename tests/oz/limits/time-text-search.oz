%% options: --sandbox --timeout 0.4
%% exit: 4
%% stderr: it was here
%% A search in a text is stopped where it is, and not from outside.
declare
Text
_ = {QTk.build td(text(handle:Text init:{Map {MakeList 50000} fun {$ _} &a end}))}
{Show {Text tkReturn(search '-regexp' '(a?){900}.*b|a' '1.0' $)}}
