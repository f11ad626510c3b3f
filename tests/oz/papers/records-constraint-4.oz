%% Smolka and Treinen, section 4.1: a clash that only the normalizer shows.
\insert 'parts/verdicts.oz'
declare
in {Try proc {$} X Y in {RecordC.tell a X^f} {RecordC.tell b Y^f} X = Y end}
