%% `x-oz://system/xml/Parser.ozf`: from XML's tokens to calls of a parser's methods, with namespaces and entities.
functor
export SpaceManager Parser
define
   fun {Refuse Reason Coord} raise {Exception.error xml(syntax Reason Coord.1 Coord.2)} end end

   class SpaceManager
      feat Rules
      meth init self.Rules = {NewDictionary} end
      meth Key(Uri Tag $) {VirtualString.toAtom if Uri == unit then nil else Uri end#' '#Tag} end
      meth stripSpace(Uri Tag) self.Rules.(SpaceManager,Key(Uri Tag $)) := strip end
      meth preserveSpace(Uri Tag) self.Rules.(SpaceManager,Key(Uri Tag $)) := preserve end

      meth Rule(Uri Tag $)
         case {Map [Uri#Tag Uri#'*' '*'#Tag '*'#'*'] fun {$ Space#Name} {Dictionary.condGet self.Rules SpaceManager,Key(Space Name $) unit} end}
         of [unit unit unit Low] then Low
         [] [unit unit Medium _] then Medium
         [] [unit Medium Other _] andthen (Other == unit orelse Other == Medium) then Medium
         [] unit|_ then raise {Exception.error xml(ambiguous Uri Tag)} end
         [] High|_ then High
         end
      end

      meth askStripSpace(Uri Tag $) SpaceManager,Rule(Uri Tag $) == strip end
      meth askPreserveSpace(Uri Tag $) SpaceManager,Rule(Uri Tag $) == preserve end
   end

   fun {ReadFile Path}
      File = {New Open.file init(url:Path)}
   in
      try {File read(list:$ size:all)} finally {File close} end
   end

   Predefined = entities(lt:&< gt:&> amp:&& quot:&" apos:&')

   %% The tokens of a document, each with its `coord`, and with every entity replaced.
   fun {Tokens Document File}
      Entities = {NewDictionary}

      %% Characters, and the tokens of the entities among them. `Inside` are the entities that are being replaced.
      fun {Expand Text Coord Inside}
         case Text of nil then nil
         [] &&|Rest then Name Later in
            {String.token Rest &; Name Later}
            {Append {Entity Name Coord Inside} {Expand Later Coord Inside}}
         [] Character|Rest then Character|{Expand Rest Coord Inside}
         end
      end

      fun {Entity Name Coord Inside}
         Key = {StringToAtom Name}
         fun {Code Digits} if {String.isInt Digits} andthen {IsChar {StringToInt Digits}} then [{StringToInt Digits}] else {Refuse 'no character is &'#Name#';' Coord} end end
      in
         case Name
         of &#|&x|Digits then {Code &0|&x|Digits}
         [] &#|Digits then {Code {List.dropWhile Digits fun {$ Digit} Digit == &0 end}}
         elseif {HasFeature Predefined Key} then [Predefined.Key]
         elseif {Member Key Inside} then {Refuse 'the entity '#Name#' contains itself' Coord}
         elsecase {Dictionary.condGet Entities Key unit}
         of entity(_ Text _) then {Read Text Coord.1 Key|Inside}
         [] external(_ Url _) then Path = {Native.resolveUrl File Url} in {Read {ReadFile Path} Path Key|Inside}
         else {Refuse 'the entity '#Name#' is not declared' Coord}
         end
      end

      fun {Read Text Name Inside}
         for Token in {Native.xmlTokens Text Inside \= nil} append:Add do
            Coord = coord(Name Token.{Width Token})
         in
            {Add case Token
                 of error(Reason _) then {Refuse Reason Coord}
                 [] text(Data _) then {Map {Expand Data Coord Inside} fun {$ X} if {IsInt X} then character(X Coord) else X end end}
                 [] cdata(Data _) then {Map Data fun {$ X} character(X Coord) end}
                 [] attribute(Key Data _) then
                    [attribute(Key {Map {Expand Data Coord Inside} fun {$ X}
                       case X of character(Code _) then Code
                       elseif {IsInt X} then X
                       else {Refuse 'an entity puts markup into the attribute '#Key Coord}
                       end
                    end} Coord)]
                 elseif {Label Token} == entity orelse {Label Token} == external then
                    if {Not {Dictionary.member Entities Token.1}} then Entities.(Token.1) := Token end
                    nil
                 else [{AdjoinAt Token {Width Token} Coord}]
                 end}
         end
      end
   in
      {Read Document File nil}
   end

   %% A byte string, unless it cannot hold the text.
   fun {Packed Text} if {VirtualByteString.is Text} then {ByteString.make Text} else Text end end

   class Parser
      attr keepComments:false keepNamespaceDeclarations:false Manager:unit Contents:nil Attributes:nil

      meth init skip end
      meth setKeepComments(Does) keepComments := Does end
      meth setKeepNamespaceDeclarations(Does) keepNamespaceDeclarations := Does end
      meth setSpaceManager(Given) Manager := Given end
      meth parseVS(Text $) Parser,Parse({Tokens Text ''} $) end
      meth parseFile(Path $) Parser,Parse({Tokens {ReadFile Path} {VirtualString.toAtom Path}} $) end
      meth parseURL(Url $) Parser,parseFile({URL.toVirtualStringExtended Url how(raw:true)} $) end

      meth append(X) Contents := X|@Contents end
      meth attributeAppend(X) Attributes := X|@Attributes end

      meth onStartDocument skip end
      meth onEndDocument skip end
      meth onStartChildren(_) skip end
      meth onEndChildren(_) skip end
      meth onEndElement(_) skip end
      meth onStartElement(Tag Given Children) {self append(element(uri:Tag.uri name:Tag.name attributes:Given children:Children))} end
      meth onAttribute(Tag X) {self attributeAppend(attribute(uri:Tag.uri name:Tag.name value:X))} end
      meth onProcessingInstruction(Name Data _) {self append(pi(name:Name data:{StringToAtom Data}))} end
      meth onCharacters(Data _) {self append(text(data:{Packed Data}))} end
      meth onComment(Data _) if @keepComments then {self append(comment(data:{Packed Data}))} end end

      meth onNamespaceDeclaration(Prefix Uri _)
         if @keepNamespaceDeclarations then {self attributeAppend(namespaceDeclaration(prefix:Prefix uri:Uri))} end
      end

      meth Parse(All $)
         Contents := nil
         {self onStartDocument}
         case Parser,Content(All unit spaces(xml:'http://www.w3.org/XML/1998/namespace') $)
         of close(Name Coord)|_ then _ = {Refuse 'nothing has opened '#Name Coord}
         else skip
         end
         {self onEndDocument}
         {Reverse Contents := nil}
      end

      %% Takes tokens until an element ends, and gives the rest.
      meth Content(All Parent Spaces $)
         case All
         of character(_ Coord)|_ then Characters Later Data in
            {List.takeDropWhile All fun {$ Token} {Label Token} == character end Characters Later}
            Data = {Map Characters fun {$ Token} Token.1 end}
            if {Not {List.all Data Char.isSpace} andthen
                    (Parent == unit orelse (@Manager \= unit andthen {@Manager askStripSpace(Parent.uri Parent.name $)}))}
            then {self onCharacters(Data Coord)}
            end
            Parser,Content(Later Parent Spaces $)
         [] comment(Data Coord)|Later then {self onComment(Data Coord)} Parser,Content(Later Parent Spaces $)
         [] instruction(Name Data Coord)|Later then
            {self onProcessingInstruction(Name Data Coord)}
            Parser,Content(Later Parent Spaces $)
         [] start(Name Coord)|Later then Parser,Content(Parser,Element(Name Coord Later Spaces $) Parent Spaces $)
         else All
         end
      end

      meth Element(Name Coord All Outer $)
         fun {Parts Whole} case {Map {String.tokens {AtomToString Whole} &:} StringToAtom} of [Prefix Own] then Prefix#Own else unit#Whole end end
         fun {Declares attribute(Key _ _)} {Member xmlns {Record.toList {Parts Key}}} end
         fun {Describe Whole Place Default}
            Prefix#Own = {Parts Whole}
         in
            tag(qname:Whole prefix:Prefix name:Own coord:Place
                uri:if Prefix == unit then Default
                    elseif {HasFeature Spaces Prefix} then Spaces.Prefix
                    else {Refuse 'the prefix '#Prefix#' is not declared' Place}
                    end)
         end
         Given Later Declarations Plain Children
         {List.takeDropWhile All fun {$ Token} {Label Token} == attribute end Given Later}
         {List.partition Given Declares Declarations Plain}
         Attributes := nil
         Spaces = {FoldL Declarations fun {$ Known attribute(Key Uri Place)}
            Prefix = case {Parts Key} of unit#_ then unit [] _#Own then Own end
         in
            {self onNamespaceDeclaration(Prefix {StringToAtom Uri} Place)}
            {AdjoinAt Known Prefix if Uri == nil then unit else {StringToAtom Uri} end}
         end Outer}
         Tag = {AdjoinAt {Describe Name Coord {CondSelect Spaces unit unit}} endCoord _}
         for attribute(Key Data Place) in Plain do {self onAttribute({Describe Key Place unit} {StringToAtom Data})} end
         {self onStartElement(Tag {Reverse @Attributes} Children)}
         Siblings = Contents := nil
         {self onStartChildren(Tag)}
         Tag.endCoord#Rest = case Later of empty(Place)|After then Place#After
                             elsecase Parser,Content(Later Tag Spaces $) of close(!Name Place)|After then Place#After
                             else {Refuse 'the element '#Name#' is not closed' Coord}
                             end
      in
         {self onEndChildren(Tag)}
         Children = {Reverse Contents := Siblings}
         {self onEndElement(Tag)}
         Rest
      end
   end
end
