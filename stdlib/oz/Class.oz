functor
export new:NewClass
define
   %% A field at an integer names a member without a default.
   fun {Members Description}
      {Map {Record.toListInd Description} fun {$ Feature#Field} if {IsInt Feature} then Field else Feature#Field end end}
   end

   %% `{Class.new Parents Attributes Features Properties ?Class}`: a class that adds no methods to its parents'.
   fun {NewClass Parents Attributes Features Properties}
      {Native.newClass '' Parents Properties nil {Members Attributes} {Members Features}}
   end
end
