%% exit: 1
declare {Show {String.toInt false}}
declare {Show 1 + 2.0}
declare {Show {Nth [a b] 3}}
declare fun {Twice X} 2 * X end Apply = {NewCell Twice} in {@Apply 1}
declare Arguments = 1|Arguments in raise error(kernel(type f Arguments int 1 nil) debug:unit) end
