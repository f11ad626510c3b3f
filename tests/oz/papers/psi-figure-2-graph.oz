%% Aït-Kaci and Podelski, figure 2: sharing and a cycle.
\insert 'parts/life.oz'
declare
Last = {T string}
X = {T person(name:{T id(first:{T string} last:Last)} spouse:{T person(name:{T id(last:Last)} spouse:X)})}
in X.name.last = smith {Show X}
