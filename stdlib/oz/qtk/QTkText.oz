%% The text widget, with its tags and marks. An embedded image or widget is one character of a private use area.
functor
export Text
define
   Widget = QTkWidget.widget
   Node = QTkCore.node
   Positional = QTkCore.positional
   FirstEmbedded = 0xF0000

   %% What a tag, a mark and an embedded thing share: a name in the text's indices.
   class Part from Node
      feat text name

      meth init(Kind Owner Name<=unit)
         Node,init(Kind Owner.window Owner.guard)
         self.text = Owner
         self.name = if Name == unit then {VirtualString.toAtom Kind#self.id} else Name end
      end
   end

   class Tag from Part
      feat options:{QTkOptions.table [background bgstipple borderwidth fgstipple font foreground justify lmargin1 lmargin2
                                      offset overstrike relief rmargin spacing1 spacing2 spacing3 tabs underline#bool wrap]}

      meth init(Owner Name)
         Part,init(tag Owner Name)
         _ = Node,handle($ features:features(first:self.name#'.first' last:self.name#'.last'))
         Node,draw(o(kind:tag parent:Owner.id name:self.name z:self.id))
      end

      meth add(From To<=unit) {self.text tag(self From To true)} end
      meth remove(From To<=unit) {self.text tag(self From To false)} end
      meth delete Tag,remove('1.0' 'end') end
      meth ranges($) {Map {self.text ranges(self $)} fun {$ Place} {self.text coordinate(Place $)} end} end
      meth 'raise'(_<=unit) Node,draw(o(z:{QTkCore.next})) end
      meth lower(_<=unit) Node,draw(o(z:~{QTkCore.next})) end
   end

   class Mark from Part
      attr IsLeft:false
      meth set(Index) {Native.setMark self.text.buffer self.name {self.text place(Index $)} @IsLeft} end
      meth unset if self.name \= insert then {Native.unsetMark self.text.buffer self.name} end end

      meth gravity(Side)
         if {IsDet Side} then
            IsLeft := {QTkValues.convert mark gravity [left right] Side} == left
            Mark,set(self.name)
         else Side = if @IsLeft then left else right end
         end
      end
   end

   class Embedded from Part
      feat options:{QTkOptions.table [align image padx pady stretch]}
   end

   class Text from Widget
      feat options:{QTkOptions.table [QTkOptions.editable QTkOptions.scrollable height ipadx ipady setgrid spacing1 spacing2
                                      spacing3 tabs#any text wrap]}
           main:text buffer Parts
      attr Embeddings:0

      meth start(_)
         self.buffer = {Native.newText}
         self.Parts = {NewDictionary}
         for Name in [insert current] do {Native.setMark self.buffer Name 0 false} end
         Text,Redraw
      end

      meth Redraw {self draw(o(content:self.buffer caret:{Native.textPlace self.buffer insert}))} end

      %% An index as Tk spells it.
      meth Spelled(Index $)
         fun {Signed Count Unit} if Count < 0 then ' -'#~Count else ' +'#Count end#' '#Unit end
      in
         case Index
         of coord(Line Column) then Line#'.'#if Column == 'end' then Column else Column-1 end
         [] p(Line Column) then Line#'.'#Column
         [] pixel(X Y) then '1.0 +'#{QTkCore.ask o(about:character node:self.id point:[X Y]) 0}#' chars'
         [] chars(Count) then {Signed Count chars}
         [] lines(Count) then {Signed Count lines}
         elsecase {QTkValues.inner Index} of Known andthen Known \= unit andthen {HasFeature Known text} then Known.name
         elseif {IsFloat Index} then {FloatToString Index}
         elseif {IsVirtualString Index} then
            case {VirtualString.toString Index} of &@|Point then
               Text,Spelled({List.toTuple pixel {Map {String.tokens Point &,} fun {$ Part} {QTkEvents.cast int Part} end}} $)
            [] Words then Words
            end
         elseif {IsTuple Index} then {Record.foldL Index fun {$ Words Word} Words#' '#Text,Spelled(Word $) end ''}
         else '?'
         end
      end

      meth place(Index $)
         case {Native.textPlace self.buffer Text,Spelled(Index $)}
         of false then {QTkValues.refuse qtk(typeError index text 'a place in the text, such as `coord(1 1)` or `\'end\'`' Index)}
         [] Place then Place
         end
      end

      %% The places of the indices in a message, where a modifier such as `chars(1)` belongs to the index before it.
      meth Places(Words $)
         fun {IsModifier Word} {IsRecord Word} andthen {Member {Label Word} [chars lines linestart lineend wordstart wordend]} end
      in
         case Words of nil then nil
         [] Base|Rest then Modifiers Later in
            {List.takeDropWhile Rest IsModifier Modifiers Later}
            Text,place({List.toTuple q Base|Modifiers} $)|Text,Places(Later $)
         end
      end

      meth Range(Words $)
         case Text,Places(Words $) of [From] then From#From+1 [] [From To] then From#To
         else {QTkValues.complain text 'a range is one or two indices' Words}
         end
      end

      %% All but the last field of a message, which is its result.
      meth Asked(Message ?Result $)
         Words = {Positional Message}
      in
         Result = {List.last Words}
         {List.take Words {Length Words}-1}
      end

      meth coordinate(Place $) Line#Column = {Native.textLine self.buffer Place} in coord(Line Column+1) end
      meth Between(From To $) {Filter {Native.textBetween self.buffer From To} fun {$ Code} Code < FirstEmbedded end} end

      meth Replace(From To New $)
         _ = {self converted(text New $)}
         Range = {Native.replaceText self.buffer From To New}
      in
         Text,Redraw
         Range
      end

      meth change(Option X)
         if Option == text then _ = Text,Replace(0 Text,place('end' $) X $) else Widget,change(Option X) end
      end

      meth read(Option $)
         if Option == text then Text,Between(0 Text,place('end' $)-1 $) else Widget,read(Option $) end
      end

      meth insert(Index ...)=Message
         proc {Insert Place Words}
            case Words of New|Rest then From#To = Text,Replace(Place Place New $) in
               for Tag in Text,Tags({CondSelect Rest 1 nil} $) do {Native.tagText self.buffer Tag.name From To true} end
               {Insert To {List.drop Rest 1}}
            else skip
            end
         end
      in
         if {self isEnabled($)} then {Insert Text,place(Index $) {Positional Message}.2} end
      end

      meth delete(...)=Message
         From#To = Text,Range({Positional Message} $)
      in
         if {self isEnabled($)} then _ = Text,Replace(From To nil $) end
      end

      meth getText(...)=Message Result From#To = Text,Range(Text,Asked(Message Result $) $) in Result = Text,Between(From To $) end
      meth index(...)=Message Result [Place] = Text,Places(Text,Asked(Message Result $) $) in Result = Text,coordinate(Place $) end
      meth see(...)=Message {self order(see Text,Places({Positional Message} $))} end
      meth bbox(Index $) {QTkCore.ask o(about:box node:self.id index:Text,place(Index $)) nil} end
      meth dlineinfo(Index $) {QTkCore.ask o(about:line node:self.id index:Text,place(Index $)) nil} end

      meth compare(Left Relation Right $)
         Name = {QTkValues.convert text compare ['<' '<=' '==' '>=' '>' '!='] Relation}
      in
         {Value.{CondSelect names('<=':'=<' '!=':'\\=') Name Name} Text,place(Left $) Text,place(Right $)}
      end

      meth search(...)=Message
         Result Switches Pattern Start Stop
         fun {IsSwitch Word} {IsVirtualString Word} andthen {List.isPrefix "-" {VirtualString.toString Word}} end
         fun {Has Name} {Some Switches fun {$ Switch} {List.isPrefix {VirtualString.toString Switch} Name} end} end
         {List.takeDropWhile Text,Asked(Message Result $) IsSwitch Switches Pattern|Start|Stop}
         From = Text,place(Start $)
         Earlier Later
         case {Native.searchText self.buffer Pattern {Has "-regexp"} {Has "-nocase"}}
         of false then _ = {QTkValues.complain text 'this is no regular expression' Pattern}
         [] Places then {List.takeDropWhile Places fun {$ Place} Place < From end Earlier Later}
         end
         Found = case {Has "-backwards"}#Stop
                 of false#nil then {Append Later Earlier}
                 [] true#nil then {Reverse {Append Later Earlier}}
                 [] false#(Last|_) then {Filter Later fun {$ Place} Place < Text,place(Last $) end}
                 [] true#(Last|_) then {Reverse {Filter Earlier fun {$ Place} Place >= Text,place(Last $) end}}
                 end
      in
         Result = case Found of Place|_ then Text,coordinate(Place $) else false end
      end

      meth dump(...)=Message
         Result Switch|Indices = Text,Asked(Message Result $)
         From#To = Text,Range(Indices $)
         fun {Wants Kind} {Member {VirtualString.toAtom Switch} ['-all' {VirtualString.toAtom '-'#Kind}]} end
         Notes = for Part in {Dictionary.items self.Parts} collect:Add do
                    if {Not {Wants Part.kind}} then skip
                    elseif Part.kind == tag then
                       for Place in Text,ranges(Part $) Index in 0;Index+1 do
                          {Add Place#if {IsEven Index} then tagon else tagoff end#Part.name}
                       end
                    elsecase {Native.textPlace self.buffer Part.name} of false then skip
                    [] Place then {Add Place#Part.kind#Part.name}
                    end
                 end
         fun {Lines Place}
            if Place >= To orelse {Not {Wants text}} then nil
            else End = {Min To Text,place('1.0 +'#Place#' chars lineend' $)+1} in Place#text#Text,Between(Place End $)|{Lines End}
            end
         end
         Within = {Filter {Append Notes {Lines From}} fun {$ Note} Note.1 >= From andthen Note.1 < To end}
      in
         Result = {FoldR {Sort Within fun {$ Left Right} Left.1 < Right.1 end} fun {$ Place#Key#Name Rest}
            {Append {Map [Key Name Text,Dotted(Place $)] VirtualString.toString} Rest}
         end nil}
      end

      meth Dotted(Place $) Line#Column = {Native.textLine self.buffer Place} in Line#'.'#Column end

      meth Own(Made $) self.Parts.(Made.name) := Made Made end
      meth newTag($) {Text,Own({New Tag init(self unit)} $) handle($)} end

      meth newMark(...)=Message
         for Which#Handle in {Record.toListInd Message} do
            Handle = {Text,Named(mark if Which == 1 then unit else Which end $) handle($)}
         end
      end

      %% The tag or the mark of a handle or of a name, which is made at its first use.
      meth Named(Kind X $)
         case {QTkValues.inner X} of unit then Name = if X == unit then unit else {VirtualString.toAtom X} end in
            if {Dictionary.member self.Parts Name} then self.Parts.Name
            else Text,Own(if Kind == tag then {New Tag init(self Name)} else {New Mark init(mark self Name)} end $)
            end
         [] Known then Known
         end
      end

      meth Tags(X $)
         if X == nil then nil
         elseif {IsObject X} orelse {IsVirtualString X} then [Text,Named(tag X $)]
         else {Map if {IsList X} then X else {Record.toList X} end fun {$ Each} Text,Named(tag Each $) end}
         end
      end

      meth tag(Which First Last IsAdded)
         From#To = Text,Range(if Last == unit then [First] else [First Last] end $)
      in
         {Native.tagText self.buffer Which.name From To IsAdded}
         Text,Redraw
      end

      meth ranges(Which $) {FoldR {Native.tagRanges self.buffer Which.name} fun {$ From#To Rest} From|To|Rest end nil} end

      meth Embed(Kind Message Properties $)
         Made = Text,Own({New Embedded init(Kind self)} $)
         Place = Text,place(Message.1 $)
         Code = FirstEmbedded+(Embeddings := @Embeddings+1)
      in
         {Made draw({Adjoin Properties o(kind:embedded parent:self.id code:Code)})}
         {Made {Adjoin {Record.filterInd Message fun {$ Option _} {IsAtom Option} end} set}}
         {Native.setMark self.buffer Made.name (Text,Replace(Place Place [Code] $)).1 false}
         {Made handle($)}
      end

      meth newImage(_ ?Handle ...)=Message Handle = Text,Embed(image Message o $) end

      meth newWindow(_ Description ?Handle ...)=Message
         Child = {self make(Description $)}
      in
         Handle = Text,Embed(window Message o(widget:Child.id) $)
         {Child announce}
      end

      meth input(Event)
         [From To] = Event.selection
      in
         case Event of o(edit:[Start Stop New] ...) andthen {self isEnabled($)} then
            _ = {Native.replaceText self.buffer Start Stop New}
            {self act}
         else skip
         end
         {Native.setMark self.buffer insert To false}
         {Native.tagText self.buffer sel 0 Text,place('end' $) false}
         {Native.tagText self.buffer sel From To true}
         Text,Redraw
      end

      meth command(Words $)
         Options = {Record.filterInd Words fun {$ Option _} {IsAtom Option} end}
         fun {Tell Kind Which Name Details} {Text,Named(Kind Which $) {Adjoin Options {List.toTuple Name Details}}} Text,Redraw nil end
      in
         case {Label Words}|{Positional Words}
         of get|Indices then From#To = Text,Range(Indices $) in Text,Between(From To $)
         [] [index Index] then Text,Dotted(Text,place(Index $) $)
         [] [compare Left Relation Right] then Text,compare(Left Relation Right $)
         [] search|Details then Found in
            {self {List.toTuple search {Append Details [Found]}}}
            case Found of false then nil [] coord(Line Column) then Line#'.'#Column-1 end
         [] [tag Name Which] andthen {Member Name [configure config conf]} then {Tell tag Which set nil}
         [] [tag ranges Which] then
            {List.toTuple q {Map Text,ranges(Text,Named(tag Which $) $) fun {$ Place} Text,Dotted(Place $) end}}
         [] Kind|Name|Which|Details andthen (Kind == tag orelse Kind == mark) then {Tell Kind Which Name Details}
         else Widget,command(Words $)
         end
      end

      meth destroy
         Widget,destroy
         for Part in {Dictionary.items self.Parts} do {Part destroy} end
      end
   end
end
