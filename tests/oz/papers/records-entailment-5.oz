%% Smolka and Treinen, section 4.2: determined equations are entailed, and open ones are not.
\insert 'parts/verdicts.oz'
declare
X = a(f:X g:Y)  Y = a(f:Y g:Y)
U = a(f:U g:V ...)  V = a(f:V g:V ...)
in {Ask proc {$} X = Y end} {Ask proc {$} U = V end}
