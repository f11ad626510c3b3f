%% N messages to another VM, which answers each with the argument `each`, and only the last with `last`.
functor
import Application System VM
define
   [Mode Count] = {Application.getArgs plain}
   N = {String.toInt Count}
   Inbox = {VM.getStream}
   Other = {VM.getPort {VM.new functor import VM define
                                  First = {VM.getPort 1}
                                  {ForAll {VM.getStream} proc {$ Letter} case Letter of ask(I) then {Send First I} [] tell(_) then skip end end}
                               end}}
   fun {Converse I Answers}
      {Send Other ask(I)}
      if Answers.1 == N then N else {Converse I + 1 Answers.2} end
   end
   if Mode == "last" then for I in 1..N - 1 do {Send Other tell(I)} end end
   {System.show {Converse if Mode == "last" then N else 1 end Inbox}}
end
