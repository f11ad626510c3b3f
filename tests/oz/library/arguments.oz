%% arguments: -vn3 --col=red --noquiet in.txt -- --raw
functor
import Application System
define
   Spec = record(verbose(rightmost char:&v type:bool default:false)
                 quiet(single type:bool)
                 number(single char:&n type:int(min:1) optional:false)
                 colour(multiple type:atom(red green))
                 fast(alias:number#9))
   Args = {Application.getArgs Spec}
   {System.show {AdjoinAt Args 1 {Map Args.1 StringToAtom}}}
   {System.show {Application.processArgv Spec ["--fast"]}}
   for Words in [["-n" "0"] ["--bad"] nil] do
      try _ = {Application.processArgv Spec Words} catch error(ap(usage Why) ...) then {System.showInfo Why} end
   end
   {System.show {Application.processCgiString Spec "number=%32&verbose=yes"}}
end
