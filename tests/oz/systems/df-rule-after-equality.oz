%% A rule from above fires in a space that has made one of its constants equal to another. Among many rules, it is
%% found by its constants.
declare
Base = {DF.new {FoldL {List.number 1 30 1} fun {$ Text N} Text#"X[p"#N#"] :- X[q"#N#"]. " end "a : a. b : b. d : d. "}}
Heard
Told = {NewPort Heard}
Below = {Space.new proc {$ _} {DF.tell Base "d = a."} {Send Told {DF.ask Base "b[found]"}} end}
_ = {Space.askVerbose Below}.1
{DF.tell Base "X[found] :- X : d."}
{DF.tell Base "b : a."}
{Show Heard.1}
