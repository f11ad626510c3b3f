%% The canvas. Its items lie in the order of their levels.
functor
export Canvas
define
   Widget = QTkWidget.widget
   Real = QTkValues.real

   class Canvas from Widget
      feat options:{QTkOptions.table [QTkOptions.editable QTkOptions.scrollable closeenough confine height scrollregion
                                      xscrollincrement yscrollincrement]}
           items Named Bound
      attr Origin:[0 0] Focus:unit Selection:unit#0

      meth start(_)
         [self.items self.Named self.Bound] = {Map {MakeList 3} fun {$ _} {NewDictionary} end}
         self.Named.all := {New QTkItems.tag init(self self.items)}
         {self set(width:378 height:265)}
      end

      meth isGone($) @isGone end
      meth create(...)=Message _ = {QTkItems.make self Message} end
      meth newTag($) {{New QTkItems.tag init(self)} handle($)} end
      meth adopt(Tag) self.Bound.(Tag.id) := Tag end
      meth ordered($) {self.Named.all ordered($)} end

      %% The item or tag that a handle, a number or a name stands for.
      meth group(X $)
         Node = {QTkValues.inner X}
      in
         if Node \= unit andthen {CondSelect Node canvas unit} == self then Node
         elseif {IsInt X} andthen {Dictionary.member self.items X} then self.items.X
         elseif {IsInt X} then {New QTkItems.tag init(self)}
         elseif {IsVirtualString X} then Name = {VirtualString.toAtom X} in
            if {Not {Dictionary.member self.Named Name}} then self.Named.Name := {New QTkItems.tag init(self)} end
            self.Named.Name
         else {QTkValues.refuse qtk(typeError tags canvas 'a tag or an item of this canvas' X)}
         end
      end

      meth tags(X $)
         if X == nil then nil
         elseif {IsList X} andthen {Not {IsString X}} then {Flatten {Map X fun {$ Each} Canvas,tags(Each $) end}}
         elseif {IsTuple X} andthen {Not {IsVirtualString X}} then Canvas,tags({Record.toList X} $)
         elsecase Canvas,group(X $) of Tag andthen Tag.kind == tag then [Tag]
         else {QTkValues.refuse qtk(typeError tags canvas 'a tag' X)}
         end
      end

      %% Puts items above or below all others, or just beyond those of a tag.
      meth restack(Items Reference Side)
         fun {Upward Some} if Side > 0 then Some else {Reverse Some} end end
         proc {Stack Some} for Item in Some do {Item setLevel(Side*{QTkCore.next})} end end
      in
         case if Reference == unit then nil else {Upward {Canvas,group(Reference $) ordered($)}} end
         of nil then {Stack {Upward Items}}
         [] Marks then
            Edge = Side*{{List.last Marks} level($)}
            Beyond = {Filter {Upward Canvas,ordered($)} fun {$ Item} Side*{Item level($)} > Edge end}
            Start = {QTkCore.next}
         in
            {Stack {Upward Items}}
            {Stack {Filter Beyond fun {$ Item} Side*{Item level($)} < Start end}}
         end
      end

      meth find(Criterion $)
         All = Canvas,ordered($)
         fun {Next Items Reference}
            Marks = {Canvas,group(Reference $) members($)}
            Beyond = {List.takeWhile {Reverse Items} fun {$ Item} {Not {Member Item Marks}} end}
         in
            if Marks == nil orelse Beyond == nil then nil else [{List.last Beyond}] end
         end
         fun {Where Test} {Filter All fun {$ Item} {Test {QTkShapes.'of' Item}} end} end
      in
         case Criterion
         of [all] then All
         [] [withtag Tag] then {Canvas,group(Tag $) ordered($)}
         [] [above Tag] then {Next All Tag}
         [] [below Tag] then {Next {Reverse All} Tag}
         [] overlapping|Corners andthen {Length Corners} == 4 then
            {Where fun {$ Shape} {QTkShapes.overlaps Shape {QTkItems.numbers canvas Corners}} end}
         [] enclosed|Corners andthen {Length Corners} == 4 then [Left Top Right Bottom] = {QTkItems.numbers canvas Corners} in
            {Where fun {$ Shape} [X1 Y1 X2 Y2] = {QTkShapes.box [Shape]} in
                      X1 >= Left andthen Y1 >= Top andthen X2 =< Right andthen Y2 =< Bottom
                   end}
         [] closest|X|Y|Rest then Canvas,Closest(All {QTkItems.numbers canvas [X Y {CondSelect Rest 1 0}]} Rest $)
         else {QTkValues.complain canvas 'items are found by all, withtag, above, below, closest, enclosed or overlapping' Criterion}
         end
      end

      meth Closest(All Numbers Rest $)
         [X Y Halo] = Numbers
         Start = case Rest of [_ Tag] then {CondSelect {Canvas,group(Tag $) ordered($)} 1 unit} else unit end
         Below Above
      in
         {List.takeDropWhile All fun {$ Item} Item \= Start end Below Above}
         {FoldL {Append Above Below} fun {$ Best#Least Item}
            Distance = {Max 0.0 {QTkShapes.distance {QTkShapes.'of' Item} X#Y}-Halo}
         in
            if Best == nil orelse Distance =< Least then [Item]#Distance else Best#Least end
         end nil#0.0}.1
      end

      meth Translate(Offset Message)
         Place = {Real Offset}+{QTkItems.numbers canvas [Message.1]}.1
      in
         Message.{Width Message} = {QTkValues.whole if {Width Message} == 2 then Place
                                                    else {Round Place/{Real Message.2}}*{Real Message.2}
                                                    end}
      end

      meth canvasx(...)=Message Canvas,Translate(@Origin.1 Message) end
      meth canvasy(...)=Message Canvas,Translate(@Origin.2.1 Message) end
      meth input(Event) [X Y] = {Map Event.origin QTkValues.whole} in Origin := [X Y] end

      meth focus(X<=nil) if X == nil then Canvas,focusOn(unit) else {Canvas,group(X $) focus} end end

      meth focusOn(Item)
         Focus := Item
         {self draw(o(focused:if Item == unit then unit else Item.id end))}
      end

      meth select(How Tag<=unit Index<=0)
         Old#Anchor = @Selection
         Items = if Tag == unit then nil else {Filter {Canvas,group(Tag $) ordered($)} fun {$ Item} Item.kind == text end} end
      in
         if Old \= unit andthen How \= 'from' then {Old mark(selected unit)} end
         case {QTkValues.convert canvas select [clear 'from' to adjust] How}#Items
         of 'from'#(Item|_) then Selection := Item#{Item character(Index $)}
         [] _#(Item|_) then Place = {Item character(Index $)} in
            Selection := Item#Anchor
            {Item mark(selected if Place >= Anchor then [Anchor Place+1] else [Place Anchor] end)}
         else skip
         end
      end

      meth postscript(...)=Message
         {QTkPostscript.write Canvas,ordered($) {Append @Origin [{self estimate(width $)} {self estimate(height $)}]} Message}
      end

      meth command(Words $)
         Named = {Record.filterInd Words fun {$ Option _} {IsAtom Option} end}
         fun {Tell Tag Name Details} {Canvas,group(Tag $) {Adjoin Named {List.toTuple Name Details}}} nil end
         fun {Ask Tag Name} {Canvas,group(Tag $) Name($)} end
      in
         case {Label Words}|{QTkCore.positional Words}
         of create|_ then {QTkItems.make self Words}.id
         [] delete|Tags then for Tag in Tags do _ = {Tell Tag delete nil} end nil
         [] [coords Tag] then
            {List.toTuple q case {Ask Tag ordered} of Item|_ then {Item coordinates($)} else nil end}
         [] coords|Tag|Points then {Tell Tag setCoords Points}
         [] [Name Tag] andthen {Member Name [itemconfigure itemconfig itemconf]} then {Tell Tag set nil}
         [] [itemcget Tag Option] then Name = {StringToAtom {List.subtract {VirtualString.toString Option} &-}} in
            {Canvas,group(Tag $) get(Name:$)}
         [] [bbox Tag] then {List.toTuple q {Ask Tag bbox}}
         [] [type Tag] then {Ask Tag type}
         [] find|Criterion then {List.toTuple q {Map Canvas,find(Criterion $) fun {$ Item} Item.id end}}
         [] dtag|Tag|Rest then
            for Item in {Ask Tag members} do {ForAll Canvas,tags({CondSelect Rest 1 Tag} $) proc {$ Old} {Item leave(Old)} end} end
            nil
         [] [canvasx X] then Canvas,canvasx(X $)
         [] [canvasy Y] then Canvas,canvasy(Y $)
         [] Name|Tag|Details andthen {Member Name [addtag dchars icursor insert lower move 'raise' scale]} then
            {Tell Tag Name Details}
         else Widget,command(Words $)
         end
      end

      meth destroy
         Widget,destroy
         for Node in {Append {Dictionary.items self.items} {Dictionary.items self.Bound}} do {Node destroy} end
      end
   end
end
