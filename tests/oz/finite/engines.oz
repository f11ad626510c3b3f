declare
Problem = functor
          import FD
          export Script Order
          define
             proc {Script Root}
                X#Y = Root
             in
                Root ::: 1#6
                X + Y =: 7
                {FD.distribute naive Root}
             end
             proc {Order A#B C#D} A * B <: C * D end
          end
[Module] = {Apply [Problem]}

Object = {New Search.object script(Module.script rcd:2)}
{Show {Object next($)}#{Object next($)}#{Object last($)}}
{Show {Object statistics($)}}
{Object script(Module.script Module.order)}
{Show {Object last($)}}

Parallel = {New Search.parallel init(localhost:2)}
{Show {Sort {Map {Parallel all(Problem $)} fun {$ X#_} X end} Value.'<'}}
{Show case {List.last {Parallel best(Problem $)}} of X#Y then X * Y end}
{Show {Length {Parallel one(Problem $)}}}
