%% exit: 1
declare X in X :: 0#200000000
declare
{Show {SearchOne proc {$ Root}
                    Width Height
                 in
                    Width :: 1#3
                    Root = Width#_
                    Width <: Height
                    Root.2 = Height
                 end}}
declare Y Z in Y + Z =: 3
