functor
export Load LoadWithHeader
define
   fun sited {LoadWithHeader Url}
      case {Native.loadPickle Url} of false then nil#{Linker.fetch {VirtualString.toAtom Url}} [] Found then Found end
   end

   fun sited {Load Url} {LoadWithHeader Url}.2 end
end
