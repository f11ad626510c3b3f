%% Photos, bitmaps, and libraries of them.
functor
export Make NewLibrary SaveLibrary LoadLibrary BuildLibrary
define
   Node = QTkCore.node
   Whole = (0#0)#(65535#65535)

   fun {Usable Kind Source Result}
      case Result of unusable(Reason) then {QTkValues.refuse qtk(image Kind Source {StringToAtom Reason})} else Result end
   end

   fun {Read Kind Url} {Usable Kind {VirtualString.toAtom Url} {Native.readPhoto Url}} end
   fun {Decode Kind Data} {Usable Kind data {Native.decodePhoto Data}} end

   class Image from Node
      feat pixels

      meth init(Description)
         Node,init({Label Description} unit)
         self.pixels = {Native.newPhoto}
         {self {Adjoin Description set}}
      end

      meth drawn($) self.pixels end
      meth change(Option X) _ = Node,converted(Option X $) Node,keep(Option X) end
      meth Size(Option $) {Native.photoSize self.pixels}.if Option == width then 1 else 2 end end
      meth read(Option $) if Option == width orelse Option == height then Image,Size(Option $) else Node,read(Option $) end end
      meth blank Wide#High = {Native.photoSize self.pixels} in {Native.resizePhoto self.pixels 0 0} {Native.resizePhoto self.pixels Wide High} end

      %% The photo that `file`, `url` or `data` gives, after a prefix.
      meth source(Prefix Message $)
         [File Url Data] = {Map [file url data] fun {$ Name} {CondSelect Message {VirtualString.toAtom Prefix#Name} nil} end}
      in
         if File \= nil then {Read self.kind File}
         elseif Url \= nil then {Read self.kind Url}
         elseif Data \= nil then {Decode self.kind Data}
         else unit
         end
      end

      %% Grows to hold a corner, or with `Shrinks` ends there, in the directions whose size has not been set.
      meth reach(Corner Shrinks)
         Right#Bottom = Corner
         fun {Side Option Wanted}
            case Node,given(Option 0 $) of 0 then if Shrinks then Wanted else {Max Wanted Image,Size(Option $)} end
            [] Fixed then {Max 0 Node,converted(Option Fixed $)}
            end
         end
      in
         {Native.resizePhoto self.pixels {Side width Right} {Side height Bottom}}
      end

      meth become(Source)
         Size = {Native.photoSize Source}
      in
         {Native.resizePhoto self.pixels 0 0}
         Image,reach(Size true)
         {Native.copyPhoto self.pixels (0#0)#Size Source Whole 1#1 1#1}
      end
   end

   class Bitmap from Image
      feat options:options(background:colour foreground:colour data:text file:text url:text maskdata:text maskfile:text
                           maskurl:text)
      attr Source:unit Mask:unit

      meth set(...)=Message
         Image,Message
         case Image,source('' Message $) of unit then skip [] Found then Source := Found end
         case Image,source(mask Message $) of unit then skip [] Found then Mask := Found end
         if @Source \= unit then
            [Front Back] = {Map [foreground#black background#nil] fun {$ Option#Usual}
               Node,converted(Option Node,given(Option Usual $) $)
            end}
            Shown = if Back == none then @Source elseif @Mask == unit then {Native.newPhoto} else @Mask end
            fun {Code Colour} if Colour == none then 0 else Colour end end
         in
            Image,become({Native.paintBitmap @Source Shown {Code Front} {Code Back}})
         end
      end
   end

   class Photo from Image
      feat options:options(channel:any data:text file:text url:text format:text gamma:number gamme:number height:integer
                           palette:text width:integer)

      meth set(...)=Message
         Image,Message
         case Image,source('' Message $) of unit then Image,reach(0#0 false) [] Found then Image,become(Found) end
      end

      meth Numbers(Message Option Otherwise $)
         if {HasFeature Message Option} then
            {Map {QTkValues.convert photo Option distances if {IsNumber Message.Option} then [Message.Option] else Message.Option end}
             QTkValues.whole}
         else Otherwise
         end
      end

      meth Area(Message Option Size $)
         fun {Span One Other} {Max 0 {Min One Other}}#{Max 0 {Max One Other}} end
      in
         case Photo,Numbers(Message Option [0 0] $)
         of [X Y] andthen X >= 0 andthen Y >= 0 then (X#Y)#{Size X Y}
         [] [X1 Y1 X2 Y2] then (Left#Right)#(Top#Bottom) = {Span X1 X2}#{Span Y1 Y2} in (Left#Top)#(Right#Bottom)
         else {QTkValues.refuse qtk(typeError Option photo '`o(X Y)` or `o(X1 Y1 X2 Y2)`, from 0 up' Message.Option)}
         end
      end

      meth Factors(Message Option $)
         case Photo,Numbers(Message Option [1] $)
         of [Both] andthen (Both > 0 orelse (Both < 0 andthen Option == subsample)) then Both#Both
         [] [X Y] andthen X*Y \= 0 andthen ({Min X Y} > 0 orelse Option == subsample) then X#Y
         else {QTkValues.refuse qtk(typeError Option photo '`o(X)` or `o(X Y)`, above 0' Message.Option)}
         end
      end

      meth Lay(Source Message)
         for Option in {Arity Message} do
            if {Not {IsInt Option} orelse {Member Option [format 'from' shrink subsample to zoom]}} then
               _ = {QTkValues.refuse qtk(badParameter Option photo Message)}
            end
         end
         From = Photo,Area(Message 'from' fun {$ _ _} {Native.photoSize Source} end $)
         Step#Zoom = Photo,Factors(Message subsample $)#Photo,Factors(Message zoom $)
         fun {Extent Axis} {Max 0 From.2.Axis-From.1.Axis+{Abs Step.Axis}-1} div {Abs Step.Axis}*Zoom.Axis end
         To = Photo,Area(Message to fun {$ X Y} X+{Extent 1}#Y+{Extent 2} end $)
      in
         Image,reach(To.2 {HasFeature Message shrink} orelse {Member "-shrink" {QTkCore.positional Message}.2})
         {Native.copyPhoto self.pixels To Source From Step Zoom}
      end

      meth copy(Other ...)=Message Photo,Lay({QTkValues.convert photo copy image Other} Message) end

      meth put(Rows ...)=Message
         fun {Parts X} if {IsList X} andthen {Not {IsString X}} then X elsecase X of c(...) then [X] elseif {IsVirtualString X} then [X] else {Record.toList X} end end
         Colours = {Map {Parts Rows} fun {$ Row} {Map {Parts Row} fun {$ X} {QTkValues.convert photo put colour X} end} end}
      in
         if Colours \= nil then Photo,Lay({Native.photoOfColours {Length Colours.1} {Flatten Colours}} Message) end
      end

      meth getColor(X Y $)
         case if {Min X Y} < 0 then false else {Native.photoPixel self.pixels X Y} end
         of false then {QTkValues.complain photo 'the pixel is outside it' X#Y}
         [] Colour then Colour
         end
      end

      meth serve(Message)
         case Message of read(Path ...) then lock self.guard then Photo,Lay({Read photo Path} Message) end
         else Image,serve(Message)
         end
      end

      meth write(Path format:Given<=unit 'from':_<=unit)=Message
         Part = {New Photo init(photo)}
         Format = if Given == unit then ppm else {StringToAtom {Map {VirtualString.toString Given} Char.toLower}} end
         {Part copy({self handle($)} 'from':{CondSelect Message 'from' o(0 0)})}
         Bytes = {Usable photo {VirtualString.toAtom Path} {Native.encodePhoto Part.pixels Format}}
         File = {New Open.file init(name:Path flags:[write create truncate binary])}
      in
         {File write(vs:Bytes)}
         {File close}
      end

      meth redither skip end
   end

   fun {Make Description}
      case Description of photo(...) then {{New Photo init(Description)} handle($)}
      [] bitmap(...) then {{New Bitmap init(Description)} handle($)}
      else {QTkValues.complain image 'an image is described by `photo(...)` or `bitmap(...)`' Description}
      end
   end

   class Library from Node
      %% By name: each image, and a description that makes it again without its file.
      feat Images

      meth init
         Node,init(library unit)
         self.Images = {NewDictionary}
      end

      meth newPhoto(...)=Message Library,Add({Adjoin Message photo}) end
      meth newBitmap(...)=Message Library,Add({Adjoin Message bitmap}) end

      meth Add(Description)
         Name = case Description of photo(name:Given ...) then Given [] bitmap(name:Given ...) then Given
                elsecase {CondSelect Description file {CondSelect Description url nil}}
                of nil then {QTkValues.refuse qtk(missingParameter name library Description)}
                [] Path then {List.last {String.tokens {VirtualString.toString Path} &/}}
                end
         Made = {Make {Record.subtract Description name}}
      in
         self.Images.{VirtualString.toAtom Name} := Made#{Native.encodePhoto {QTkValues.inner Made}.pixels png}
      end

      meth get(name:Name image:?Found<=_ 1:Also<=_)
         case {Dictionary.condGet self.Images {VirtualString.toAtom Name} unit}
         of Made#_ then Found = Also = Made
         else _ = {QTkValues.complain library 'it has no image of this name' Name}
         end
      end

      meth getNames($) {Sort {Dictionary.keys self.Images} Value.'<'} end
      meth remove(name:Name) {Dictionary.remove self.Images {VirtualString.toAtom Name}} end

      meth contents($)
         images(version:1 png:{Record.map {Dictionary.toRecord png self.Images} fun {$ _#Bytes} Bytes end})
      end
   end

   fun {NewLibrary} {{New Library init} handle($)} end

   fun {BuildLibrary Contents}
      case Contents of images(version:1 png:Images) then Made = {NewLibrary} in
         for Name#Bytes in {Record.toListInd Images} do
            {Made case Bytes of unusable(_) then newPhoto(name:Name) else newPhoto(name:Name data:Bytes) end}
         end
         Made
      else {QTkValues.complain library 'this is no image library of a version that Situ reads' Contents}
      end
   end

   proc {SaveLibrary Saved Path}
      Contents = {Saved contents($)}
   in
      {Pickle.save functor export buildLibrary:Exported define Exported = Contents end Path}
   end

   fun {LoadLibrary Path} {BuildLibrary {Module.apply [{Pickle.load Path}]}.1.buildLibrary} end
end
