%% `x-oz://system/net/URL.ozf`: URLs as objects.
functor
export Make Is
define
   Parts = {NewName}

   class Address
      feat !Parts
      meth init(Given) self.Parts = {URL.make Given} end
      meth With(Changes $) {Make {Adjoin self.Parts Changes}} end

      meth toVS($ normalized:IsNormalized<=false ...)=Message
         {URL.toVirtualStringExtended if IsNormalized then Address,normalized($) else self end.Parts Message}
      end

      meth Text(Message ?Spelled) {self {Adjoin Message toVS(Spelled)}} end
      meth toString($ ...)=Message {VirtualString.toString Address,Text(Message $)} end
      meth toAtom($ ...)=Message {VirtualString.toAtom Address,Text(Message $)} end
      meth isAbsolute($) {URL.isAbsolute self.Parts} end
      meth isRelative($) {URL.isRelative self.Parts} end
      meth isRoot($) {All self.Parts.path fun {$ Segment} Segment == nil end} end
      meth resolve(Other $) {Make {URL.resolve {URL.toBase self.Parts} {Make Other}.Parts}} end
      meth dirname($) Address,With(url(path:{List.take self.Parts.path {Length self.Parts.path}-1}) $) end
      meth basename($) {Make {AdjoinAt {URL.make nil} path {List.drop self.Parts.path {Length self.Parts.path}-1}}} end
      meth getScheme($) self.Parts.scheme end
      meth getAuthority($) self.Parts.authority end
      meth getDevice($) self.Parts.device end
      meth getAbsolute($) self.Parts.absolute end
      meth getPath($) self.Parts.path end
      meth getQuery($) self.Parts.query end
      meth getFragment($) self.Parts.fragment end
      meth getInfo($) self.Parts.info end

      meth normalized($)
         if self.Parts.authority == unit then self else Address,With(url(authority:{Map self.Parts.authority Char.toLower}) $) end
      end

      meth toPath($ windows:IsWindows<=false)
         Plain = {URL.toVirtualStringExtended {Adjoin self.Parts url(scheme:unit authority:unit query:unit)} how(raw:true)}
      in
         {New StdPath.'class' init(Plain windows:IsWindows)}
      end
   end

   fun {Is X} {IsObject X} andthen {HasFeature X Parts} end
   fun {Make X} if {Is X} then X else {New Address init(X)} end end
end
