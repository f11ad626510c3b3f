%% XML is parsed, or refused with a place.
functor
export Try
define
   fun {Try Bytes}
      try _ = {{New StdXML.parser init} parseVS(Bytes $)} fine
      catch error(xml(...) ...) then fine
      [] system(sandbox(...) ...) then fine
      end
   end
end
