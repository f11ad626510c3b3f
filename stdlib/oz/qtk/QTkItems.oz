%% The items of a canvas, and the tags that stand for several. Both take the same messages.
functor
export Make Tag Numbers ByLevel
define
   Node = QTkCore.node
   Real = QTkValues.real
   Whole = QTkValues.whole

   %% Coordinates may come in lists, in tuples and in text.
   fun {Numbers Kind Given}
      case Given
      of nil then nil
      [] X|Rest andthen {IsNumber X} then {Real X}|{Numbers Kind Rest}
      [] X|Rest then
         Parts = case X of b(Several) then Several
                 elseif {IsList X} andthen {Not {IsString X} andthen {All X fun {$ Code} {Member Code " -~.0123456789"} end}}
                 then X
                 elseif {IsVirtualString X} then
                    {Map {QTkValues.words {VirtualString.toString X}} fun {$ Word} {QTkValues.convert Kind coordinates distance Word} end}
                 elseif {IsTuple X} andthen {Width X} > 0 then {Record.toList X}
                 else {QTkValues.refuse qtk(typeError coordinates Kind 'a distance' X)}
                 end
      in
         {Append {Numbers Kind Parts} {Numbers Kind Rest}}
      end
   end

   fun {ByLevel Items} {Sort Items fun {$ Lower Upper} {Lower level($)} < {Upper level($)} end} end

   class Group from Node
      feat canvas

      meth init(Kind Canvas)
         self.canvas = Canvas
         Node,init(Kind Canvas.window Canvas.guard)
      end

      meth ordered($) {ByLevel {self members($)}} end
      meth First(Reader Otherwise $) case Group,ordered($) of Item|_ then {Reader Item} else Otherwise end end
      meth Texts($) {Filter Group,ordered($) fun {$ Item} Item.kind == text end} end

      meth move(X Y)
         [Right Down] = {Numbers self.kind [X Y]}
         fun {Shift Points} case Points of A|B|Rest then A+Right|B+Down|{Shift Rest} else nil end end
      in
         for Item in {self members($)} do {Item put({Shift {Item coordinates($)}})} end
      end

      meth scale(...)=Message
         [X Y Wider Higher] = {Numbers self.kind {Record.toList Message}}
         fun {Stretch Points} case Points of A|B|Rest then X+(A-X)*Wider|Y+(B-Y)*Higher|{Stretch Rest} else nil end end
      in
         for Item in {self members($)} do {Item put({Stretch {Item coordinates($)}})} end
      end

      meth setCoords(...)=Message
         _ = Group,First(fun {$ Item} {Item place({Record.toList Message})} unit end unit $)
      end

      meth getCoords($) Group,First(fun {$ Item} {Map {Item coordinates($)} Whole} end nil $) end
      meth type($) Group,First(fun {$ Item} Item.kind end nil $) end
      meth delete for Item in {self members($)} do {Item destroy} end end
      meth 'raise'(Above<=unit) {self.canvas restack(Group,ordered($) Above 1)} end
      meth lower(Below<=unit) {self.canvas restack(Group,ordered($) Below ~1)} end

      meth bbox(...)=Message
         Others Box
      in
         {List.takeDrop {Record.toList Message} {Width Message}-1 Others [Box]}
         Box = case {Flatten {self members($)}|{Map Others fun {$ Other} {{self.canvas group(Other $)} members($)} end}}
               of nil then nil
               [] Items then [Left Top Right Bottom] = {QTkShapes.box {Map Items QTkShapes.'of'}} in
                  {Map [{Floor Left} {Floor Top} {Ceil Right} {Ceil Bottom}] Whole}
               end
      end

      meth index(Index $) case Group,Texts($) of Item|_ then {Item character(Index $)} else 0 end end
      meth focus {self.canvas focusOn(case Group,Texts($) of Item|_ then Item else unit end)} end
      meth icursor(Index) for Item in Group,Texts($) do {Item mark(caret {Item character(Index $)})} end end

      meth insert(Index Text)
         for Item in Group,Texts($) do Place = {Item character(Index $)} in {Item splice(Place Place Text)} end
      end

      meth dchars(First Last<=First)
         for Item in Group,Texts($) do {Item splice({Item character(First $)} {Item character(Last $)}+1 nil)} end
      end
   end

   class Item from Group
      feat options
      attr Coordinates:nil Level Tags:nil

      meth init(Kind Canvas Given)
         self.options = Kinds.Kind
         Group,init(Kind Canvas)
         Level := self.id
         Coordinates := Item,Checked(Given $)
         isGone := {Canvas isGone($)}
         Node,draw(o(kind:item shape:Kind parent:Canvas.id z:@Level points:@Coordinates))
      end

      meth members($) if @isGone then nil else [self] end end
      meth coordinates($) @Coordinates end
      meth level($) @Level end
      meth setLevel(New) Level := New Node,draw(o(z:New)) end
      meth put(New) Coordinates := New Node,draw(o(points:New)) end
      meth place(Given) Item,put(Item,Checked(Given $)) end

      meth Checked(Given $)
         Read = {Numbers self.kind Given}
         Count = {Length Read}
         Fits#Wish = case self.kind of line then (Count >= 4 andthen {IsEven Count})#'two or more points'
                     [] polygon then (Count >= 4 andthen {IsEven Count})#'two or more points'
                     elseif {HasFeature self.options anchor} then (Count == 2)#'one point'
                     else (Count == 4)#'two corners'
                     end
      in
         if Fits then Read else {QTkValues.refuse qtk(typeError coordinates self.kind Wish Given)} end
      end

      meth join(Joined)
         if {Not @isGone orelse {Member Joined @Tags}} then
            Joined.items.(self.id) := self
            Item,Retag(Joined|@Tags)
         end
      end

      meth leave(Left)
         {Dictionary.remove Left.items self.id}
         Item,Retag({List.subtract @Tags Left})
      end

      meth Retag(New)
         Tags := New
         Node,draw(o(tags:{Map New fun {$ Each} Each.id end}))
      end

      meth change(Option X)
         case Option
         of tags then
            for Old in @Tags do Item,leave(Old) end
            for New in {self.canvas tags(X $)} do Item,join(New) end
            Node,keep(tags X)
         [] window then
            Item,Unembed
            Child = {self.canvas make(X $)}
         in
            Node,keep(widget Child)
            Node,keep(window {Child handle($)})
            Node,draw(o(widget:Child.id))
            {Child draw(o(parent:self.canvas.id))}
            {Child announce}
         else Node,change(Option X)
         end
      end

      meth read(Option $)
         IsFilled = self.kind == line orelse self.kind == polygon orelse self.kind == text
      in
         case Option
         of fill then Node,given(fill if IsFilled then black else nil end $)
         [] outline then Node,given(outline if IsFilled then nil else black end $)
         [] width then Node,given(width if {HasFeature self.options anchor} then 0 else 1 end $)
         else Node,read(Option $)
         end
      end

      meth Unembed case Node,given(widget unit $) of unit then skip [] Child then {self.canvas drop(Child)} end end

      %% The size of what is drawn at a point. That of a text is an estimate.
      meth size($)
         case self.kind
         of text then {QTkFonts.estimate {self converted(font Item,read(font $) $)} Item,read(text $)}
         [] window then {Max 1 {Whole Item,read(width $)}}#{Max 1 {Whole Item,read(height $)}}
         elsecase {self converted(self.kind Item,read(self.kind $) $)} of unit then 0#0
         [] text(_) then 16#16
         [] Photo then {Native.photoSize Photo}
         end
      end

      meth mark(Which Place) Node,keep(Which Place) Node,draw(o(Which:Place)) end

      meth character(Index $)
         Size = {Length Item,read(text $)}
         Selected = case Node,given(selected unit $) of unit then [0 0] [] Range then Range end
      in
         {Max 0 {Min Size case Index
                          of 'end' then Size
                          [] insert then Node,given(caret 0 $)
                          [] 'sel.first' then Selected.1
                          [] 'sel.last' then Selected.2.1-1
                          else {QTkValues.convert text index integer Index}
                          end}}
      end

      meth splice(From To Given)
         _ = {self converted(text Given $)}
         Old#New = Item,read(text $)#{VirtualString.toString Given}
         Caret = Node,given(caret 0 $)
      in
         if From =< To then
            Node,change(text {Append {List.take Old From} {Append New {List.drop Old To}}})
            if Caret >= From then Item,mark(caret {Max From Caret-To+From}+{Length New}) end
         end
      end

      meth destroy
         Node,destroy
         for Old in Tags := nil do {Dictionary.remove Old.items self.id} end
         {Dictionary.remove self.canvas.items self.id}
         Item,Unembed
      end
   end

   Shared = [handle tags state#any]
   Outlined = [Shared dash fill outline outlinestipple stipple width]
   Kinds = {Record.map kinds(arc:[Outlined extent start style] bitmap:[Shared anchor background bitmap foreground]
                             image:[Shared anchor image] oval:Outlined rectangle:Outlined
                             line:[Shared arrow arrowshape capstyle dash fill joinstyle smooth splinesteps stipple width]
                             polygon:[Outlined joinstyle smooth splinesteps] window:[Shared anchor height width window]
                             text:[Shared anchor fill font justify stipple text underline width])
            fun {$ Options} {AdjoinAt {QTkOptions.table Options} state [normal disabled hidden]} end}

   %% Makes the item that a `create` message describes. As in Tk, the start of a type's name will do.
   fun {Make Canvas Message}
      Type|Given = case {QTkCore.positional Message} of nil then [nil]
                   [] Head|Rest andthen {IsTuple Head} andthen {Not {IsVirtualString Head}} then
                      {Label Head}|{Append {Record.toList Head} Rest}
                   [] All then All
                   end
      fun {IsMeant Kind} {IsVirtualString Type} andthen {List.isPrefix {VirtualString.toString Type} {AtomToString Kind}} end
      Kind = if {IsAtom Type} andthen {HasFeature Kinds Type} then Type
             elsecase {Filter {Arity Kinds} IsMeant} of [Only] then Only
             elseif Type == circle then oval
             else {QTkValues.convert canvas create {Arity Kinds} Type}
             end
      Made = {New Item init(Kind Canvas Given)}
   in
      Canvas.items.(Made.id) := Made
      try {Made {Adjoin {Record.filterInd Message fun {$ Option _} {IsAtom Option} andthen Option \= handle end} set}}
      catch Raised then {Made destroy} raise Raised end
      end
      if {HasFeature Message handle} then Message.handle = {Made handle($)} end
      Made
   end

   class Tag from Group
      feat items

      meth init(Canvas Items<={NewDictionary})
         self.items = Items
         Group,init(tag Canvas)
      end

      meth members($) {Dictionary.items self.items} end
      meth set(...)=Message for Member in Tag,members($) do {Member Message} end end

      meth get(...)=Message
         case Group,ordered($) of First|_ then {First Message} else {Record.forAll Message proc {$ X} X = nil end} end
      end

      meth addtag(...)=Message for Found in {self.canvas find({Record.toList Message} $)} do {Found join(self)} end end

      %% A tag is in the scene only once it has bindings.
      meth bind(...)=Message
         {self.canvas adopt(self)}
         Node,draw(o(kind:tag isForAll:self.items == self.canvas.items parent:self.canvas.id))
         Group,Message
      end
   end
end
