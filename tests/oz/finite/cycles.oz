%% options: --timeout 20
%% What would creep over whole domains before it failed, fails at once. Each line would take some seconds.
declare
proc {Try Name P}
   Vars = {FD.list 4 0#FD.sup}
   Before = {Property.get 'fd.invoked'}
   Verdict = try {Procedure.apply P Vars} accepted catch failure(...) then refused end
in
   {Show Name#Verdict#({Property.get 'fd.invoked'} - Before < 100000)}
end

{Try less proc {$ X Y _ _} X <: Y Y <: X end}
{Try parity proc {$ X Y _ _} 2*X =: 2*Y + 1 end}
{Try laterParity proc {$ X Y Z _} 2*X =: 2*Y + Z Z = 1 end}
{Try offsets proc {$ X Y _ _} X =: Y + 1 Y =: X + 1 end}
{Try four proc {$ X Y Z W} X =<: Y Y =<: Z Z + 5 =<: W W =<: X + 4 end}
{Try scaled proc {$ X Y _ _} 3*X <: 2*Y 4*Y <: 6*X end}
{Try duration proc {$ X Y D _} D >: 0 X + D =: Y Y =<: X end}
{Try sums proc {$ X Y _ _} X + Y <: FD.sup X + Y >=: FD.sup end}
{Try reified proc {$ X Y _ _} B = (X <: Y) in Y <: X B = 1 end}
{Try ordered proc {$ X Y _ _} Y =<: X {FD.disjointC X 1 Y 1 0} end}
{Try level proc {$ X Y Z _} X + 2 =<: Y Y + 3 =<: Z Z =<: X + 5 end}

%% A guard is disentailed.
{Show cond X Y in [X Y] ::: 0#FD.sup X <: Y Y <: X then yes else no end}
