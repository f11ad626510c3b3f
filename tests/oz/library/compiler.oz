declare
{Show {Compiler.virtualStringToValue "{Map [1 2] fun {$ X} X + 1 end}"}}
{Show {Compiler.evalExpression 'A * B' env('A':6 'B':7) _}}
try {Compiler.virtualStringToValue "1 + Show" _} catch error(compiler(evalExpression _ [M]) ...) then {Show M.msg#M.items} end
try {Compiler.virtualStringToValue "raise oops end" _} catch X then {Show X} end
local Kill in
   thread {Kill} end
   try {Compiler.evalExpression "{Wait _} 1" env ?Kill _} catch X then {Show X} end
end

E = {New Compiler.engine init}
I = {New Compiler.interface init(E)}
{E enqueue([setSwitch(threadedqueries false) mergeEnv(env('Say':Show)) macroDefine('LOUD')
            feedVirtualString("declare X = 20 in\n\\ifdef LOUD\n{Say X}\n\\endif\n\\define SEEN")])}
{I sync}
{Show {I hasErrors($)}#({E enqueue(lookupInEnv('X' $))} * 2)}
local Value Macros in
   {E enqueue([pushSwitches setSwitch(expression true) feedVirtualString("X + 1" return(result:Value)) popSwitches getDefines(Macros)])}
   {Wait Value}
   {Show Value#{Member 'SEEN' Macros}}
end
{E enqueue([feedVirtualString("{Say Y}") feedFile('missing.oz') lookupInEnv('Y' _) feedVirtualString("{Say still#X}")])}
{I sync}
{Show {I hasErrors($)}#{Length {I getMessages($)}}}
{System.printInfo {I getVS($)}}
{I reset}

Started = {NewCell _}
{E enqueue([addToEnv('Started' @Started) feedVirtualString("Started = unit {Wait _}") feedVirtualString("{Say next}")])}
{Wait @Started}
{E interrupt}
{I sync}
{Show {I hasErrors($)}}
