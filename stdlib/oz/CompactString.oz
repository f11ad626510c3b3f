%% A compact string is a `#` tuple of one atom, and so a virtual string. The atoms `nil` and `#` would stand for no text,
%% so those two are kept as strings.
functor
export Is ToString ToStringWithTail ToAtom length:Size CharAt append:Join Slice Search IsPrefix IsSuffix
define
   %% `{CompactString.is X ?Bool}`: whether a value is a compact string.
   fun {Is X} case X of '#'(Text) then {IsAtom Text} orelse Text == "nil" orelse Text == "#" else false end end

   %% `{CompactString.toString Compact ?String}`: its characters.
   fun {ToString Compact} {VirtualString.toString Compact} end
   %% `{CompactString.toStringWithTail Compact Tail ?String}`: its characters in front of `Tail`.
   fun {ToStringWithTail Compact Tail} {Append {ToString Compact} Tail} end
   %% `{CompactString.toAtom Compact ?Atom}`: the atom with its characters.
   fun {ToAtom Compact} {VirtualString.toAtom Compact} end
   %% `{CompactString.length Compact ?Count}`: the number of its characters.
   fun {Size Compact} {VirtualString.length Compact} end
   %% `{CompactString.append A B ?Compact}`: one after another.
   fun {Join First Second} {VirtualString.toCompactString First#Second} end

   %% `{CompactString.slice Compact From To ?Part}`: the characters from one index up to, but without, another.
   fun {Slice Compact From To}
      if From < 0 orelse From > To orelse To > {Size Compact} then {Exception.raiseError indexOutOfBounds(Compact From To)} end
      {VirtualString.toCompactString {List.drop {List.take {ToString Compact} To} From}}
   end

   %% `{CompactString.charAt Compact Index ?Char}`: the character at an index, from 0.
   fun {CharAt Compact Index} {ToString {Slice Compact Index Index+1}}.1 end

   %% `{CompactString.search Compact From Wanted ?Start ?End}`: where a character or a text next occurs, or `false` twice.
   proc {Search Compact From Wanted ?Start ?End}
      Needle = if {IsInt Wanted} then [Wanted] else {ToString Wanted} end
      fun {Find Text Index}
         if {List.isPrefix Needle Text} then Index#Index+{Length Needle} elseif Text == nil then false#false else {Find Text.2 Index+1} end
      end
   in
      Start#End = {Find {ToString {Slice Compact From {Size Compact}}} From}
   end

   %% `{CompactString.isPrefix Part Compact ?Bool}`: whether one starts with another.
   fun {IsPrefix Part Compact} {List.isPrefix {ToString Part} {ToString Compact}} end
   %% `{CompactString.isSuffix Part Compact ?Bool}`: whether one ends in another.
   fun {IsSuffix Part Compact} {List.isPrefix {Reverse {ToString Part}} {Reverse {ToString Compact}}} end
end
