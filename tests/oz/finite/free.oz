%% stderr: free search cannot learn from this choice
%% Free search beside spaces, state, other systems, and scripts that leave something open.
declare
fun {Sorted Xs} {Sort Xs Value.'<'} end
proc {Digit X} X :: 0#9 {FD.distribute ff [X]} end
proc {Greater Old New} New >: Old end

%% Nothing to search, and nothing to find.
{Show {Search.free.one fun {$} plain end}#{Search.free.all proc {$ _} fail end}}

%% A variable that the script does not distribute stays open in all solutions.
{Show {Search.free.all fun {$} X = {FD.int 1#1} Y = {FD.int 1#3} Z = {FD.int 0#1} in Z <: Y X =<: Y {FD.distribute ff [Z]} Z = 1 Y end}}

%% It runs in a space, in a guard, and below another free search.
{Show {Sorted {Space.merge local S = {Space.new fun {$} {Search.free.all Digit} end} in {Space.ask S _} S end}}}
{Show cond {Search.free.best Digit Greater} = [9] then yes else no end}
{Show {Search.free.best proc {$ X} {Digit X} X <: {Search.free.best Digit Greater}.1 end Greater}}

%% The model comes after a choice, and a second one after the first has been distributed.
{Show {Search.free.best
       proc {$ Sum} A B in
          choice A :: 0#3 [] A :: 5#6 end
          A \=: 6 {FD.distribute ff [A]}
          B :: 0#20 A * B <: 30 Sum = {FD.plus A B} {FD.distribute ff [B]}
       end Greater}}

%% A solution has a name and a cell of its own, and an order that no constraint states.
{Show {Search.free.best
       fun {$} X in {Digit X} {NewName}#{NewCell X}#X end
       proc {$ Old New} (New.3 mod 7 > Old.3 mod 7) = true end}.1.3}

%% A thread refuses all but one of far more candidates than the learner has patience for.
{Show {Search.free.one proc {$ Xs}
                          Xs = {FD.list 3 0#9} Xs.1 \=: Xs.2.1
                          {FD.distribute ff Xs}
                          {FoldL Xs fun {$ N X} 10*N + X end 0} = 987
                       end}}

%% Threads alone keep the queens apart. It cuts off the first rows that fail, and does not try all 6^6 boards.
{Show {Length {Search.free.all
               proc {$ Rows}
                  Rows = {FD.list 6 1#6}
                  {ForAllTail Rows proc {$ A|Bs}
                                      {List.forAllInd Bs proc {$ I B} thread {Member A - B [0 I ~I] false} end end}
                                   end}
                  {FD.distribute naive Rows}
               end}}}

%% Clauses alone would need too long for these pigeons, and depth first would too.
{Show {Search.free.one proc {$ Xs} Xs = {FD.list 30 1#40} {FD.distinct Xs} for X in Xs.2 do X <: 29 end {FD.distribute ff Xs} end}}
