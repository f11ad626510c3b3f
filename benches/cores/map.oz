%% Coarse work, by `Map` with the argument `one` and by `VM.map` with `all`.
functor
import Application System VM
define
   fun {Fib N} if N < 2 then N else {Fib N - 1} + {Fib N - 2} end end
   MapOn = case {Application.getArgs plain} of ["one"] then Map [] ["all"] then VM.map end
   {System.show {FoldL {MapOn {List.number 1 64 1} fun {$ I} {Fib 33} + I end} Number.'+' 0}}
end
