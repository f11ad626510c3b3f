declare
fun {Watch Guard} {Space.new proc {$ _} {Guard} end} end
fun {Verdict Local}
   case {Space.askVerbose Local} of failed then disentailed [] succeeded(entailed) then entailed else undetermined end
end
%% Shows what the store makes of a guard.
proc {Ask Guard} {Show {Verdict {Watch Guard}}} end
%% Shows whether a constraint on local variables has a solution.
proc {Try Guard} {Show {Space.ask {Watch Guard}}} end
