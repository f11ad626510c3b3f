%% options: --timeout 0.4
%% exit: 4
%% stderr: time limit
%% stderr: --> time-search.oz:
{Show {SearchAll proc {$ Xs} Xs = {FD.list 20 1#19} {FD.distinct Xs} {FD.distribute naive Xs} end}}
