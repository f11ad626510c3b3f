functor
export Is ToCompactByteString ToList ToListWithTail length:Size
define
   %% `{VirtualByteString.is X ?Bool}`: whether a value is a list of bytes, a byte string, or a `#` tuple of such.
   fun {Is X}
      case X of '#'(...) then {IsTuple X} andthen {Record.all X Is}
      else {IsByteString X} orelse ({IsString X} andthen {All X fun {$ Byte} Byte < 256 end})
      end
   end

   %% `{VirtualByteString.toCompactByteString Virtual ?Bytes}`: the same as one byte string.
   fun {ToCompactByteString X}
      if {Not {Is X}} then {Exception.raiseError kernel(type 'VirtualByteString' [X] 'VirtualByteString' 1 nil)} end
      {ByteString.make X}
   end

   %% `{VirtualByteString.toList Virtual ?List}`: its bytes.
   fun {ToList X} {ToListWithTail X nil} end
   %% `{VirtualByteString.toListWithTail Virtual Tail ?List}`: its bytes in front of `Tail`.
   fun {ToListWithTail X Tail} {ByteString.toStringWithTail {ToCompactByteString X} Tail} end
   %% `{VirtualByteString.length Virtual ?Count}`: the number of its bytes.
   fun {Size X} {ByteString.length {ToCompactByteString X}} end
end
