%% A type error names the argument that is wrong, also where an earlier one has the same value.
for Call in [proc {$} {FD.distance 1 1 1 1} end proc {$} _ = {BitString.make 3 3} end proc {$} _ = {BitString.make a [a]} end] do
   try {Call} catch error(kernel(type Name _ _ Position _) ...) then {Show Name#Position} end
end
