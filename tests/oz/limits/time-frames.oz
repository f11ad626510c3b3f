%% options: --timeout 0.4
%% exit: 4
%% stderr: time limit
%% stderr: --> time-frames.oz:
%% There is no cycle of odd length, and very many paths to try.
declare Base = {DF.new "L[to ->> R] :- L : left, R : right. R[to ->> L] :- L : left, R : right."} in
for I in 1..30 do {DF.tell Base "l"#I#" : left. r"#I#" : right."} end
{Show {DF.query Base "A[to ->> _[to ->> _[to ->> _[to ->> _[to ->> _[to ->> _[to ->> A]]]]]]]"}}
