%% Aït-Kaci and Podelski, section 2.1.
\insert 'parts/life.oz'
declare
in for A#B in [person#male male#female man#woman top#man int#2 posodd#2] do {Show {Psi.glb Sig A B}} end
