%% exit: 1
declare X in X :: 0#200000000
declare
{Show {SearchOne proc {$ Root}
                    Width Height
                 in
                    Root = Width#Height
                    Width :: 1#3
                    Width <: Height
                 end}}
declare Y Z in Y + Z =: 3
