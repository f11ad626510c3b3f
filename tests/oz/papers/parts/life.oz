\insert 'verdicts.oz'
declare
Sig = {Psi.sorts sorts(person:[male female] male:[man hermaphrodite] female:[woman hermaphrodite] man:[adam]
                       int:[posint zero negint] posint:[posodd poseven] poseven:[2 4] posodd:[1 3] zero:[0]
                       string:[smith] id:nil f:nil)}
fun {T Description} {Psi.term Sig Description} end
