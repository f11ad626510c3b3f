%% The example of Podelski and Smolka's "Situated Simplification": a disjunction inside a disjunction.
%%
%%    top level    X = f(a Y)
%%    ├─ alpha1    X = f(Z Z), with Z local
%%    │  ├─ gamma1    Y = Z
%%    │  └─ gamma2    Y = b
%%    └─ alpha2    Y = c
declare
fun {Verdict Guard}
   case {Space.askVerbose Guard}
   of failed then disentailed
   [] succeeded(entailed) then entailed
   else undetermined
   end
end

X Y
X = f(a Y)

Alpha1 = {Space.new proc {$ Z}
                       X = f(Z Z)
                       %% In here Y is a, though nobody has said so, and outside it is still unbound.
                       {Show gamma1({Verdict {Space.new proc {$ _} Y = Z end}})}
                       {Show gamma2({Verdict {Space.new proc {$ _} Y = b end}})}
                    end}
Alpha2 = {Space.new proc {$ _} Y = c end}
{Show before(alpha1:{Verdict Alpha1} alpha2:{Verdict Alpha2} y:Y)}

%% This revisits the two entries on Y, and nothing else.
Y = a
{Show after(alpha1:{Verdict Alpha1} alpha2:{Verdict Alpha2} y:Y)}
