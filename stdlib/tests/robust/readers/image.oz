%% An image that is read can be written, and read again.
functor
export Try
define
   fun {Try Bytes}
      case {Native.decodePhoto Bytes} of unusable(_) then fine
      [] Photo then Width#Height = {Native.photoSize Photo} in
         for Format in if Width*Height == 0 orelse Width*Height > 400 then nil else [png gif ppm] end return:Return default:fine do
            if {Native.photoSize {Native.decodePhoto {Native.encodePhoto Photo Format}}} \= Width#Height then {Return Format} end
         end
      end
   end
end
