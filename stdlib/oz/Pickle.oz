functor
export Load LoadWithHeader
define
   %% `{Pickle.loadWithHeader Path ?Pair}`: `Header#Value` from a pickle.
   fun sited {LoadWithHeader Url}
      case {Native.loadPickle Url} of false then nil#{Linker.fetch {VirtualString.toAtom Url}} [] Found then Found end
   end

   %% `{Pickle.load Path ?X}`: the value in a pickle.
   fun sited {Load Url} {LoadWithHeader Url}.2 end
end
