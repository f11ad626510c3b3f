%% exit: 1
declare Sig = {Psi.sorts sorts(animal:[cat dog])}
declare _ = {Psi.sorts sorts(a:[b] b:[c x] c:[a] y:[a])}
declare _ = {Psi.sorts sorts(a:[top])}
declare {Psi.tell Sig cow _}
declare _ = {Psi.rules [cat#dog]}
declare {Psi.tell Sig animal cow}
