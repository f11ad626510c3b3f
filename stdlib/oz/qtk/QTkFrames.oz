%% The widgets that hold others. A child is shown while it has a `parent`, in its `cell` there.
functor
export Frame Grid Placeholder Panel Rubberframe Scrollframe Gap
define
   Widget = QTkWidget.widget
   Table = QTkOptions.table
   Framed = QTkOptions.framed

   class Container from Widget
      feat options:{Table Framed}
      meth holdsWidgets($) true end
      meth place(Child Cell<=unit) {Child draw(o(parent:self.id cell:Cell))} end
      meth conceal(Child) {Child draw(o(parent:unit))} end
   end

   %% `td` and `lr`.
   class Frame from Container
      meth fill(Descriptions)
         fun {Cell Line Start Span}
            if self.kind == td then o(column:Line row:Start rowspan:Span) else o(row:Line column:Start columnspan:Span) end
         end
         proc {Lay Rest Line Place}
            case Rest
            of nil then skip
            [] newline|Later then {Lay Later Line+1 0}
            [] Next|Later andthen (Next == empty orelse Next == continue) then {Lay Later Line Place+1}
            [] Next|Later then Spans After in
               {List.takeDropWhile Later fun {$ Word} Word == continue end Spans After}
               Container,place({self make(Next $)} {Cell Line Place {Length Spans}+1})
               {Lay After Line Place+{Length Spans}+1}
            end
         end
      in
         {Lay Descriptions 0 0}
      end
   end

   %% The options of a message, as the scene holds them.
   fun {Settings Kind Types Message}
      {Record.mapInd {Record.filterInd Message fun {$ Option _} {Not {IsInt Option}} end} fun {$ Option X}
         if {HasFeature Types Option} then {QTkValues.convert Kind Option Types.Option X}
         else {QTkValues.refuse qtk(badParameter Option Kind Message)}
         end
      end}
   end

   CellOptions = {Table [column columnspan ipadx ipady padx pady row rowspan sticky]}
   TrackOptions = {Table [minsize pad weight]}

   class Grid from Container
      feat Cells Tracks

      meth start(_)
         self.Cells = {NewDictionary}
         self.Tracks = tracks(columnconfigure:{NewDictionary} rowconfigure:{NewDictionary})
      end

      meth fill(Descriptions)
         _ = {FoldL Descriptions fun {$ Row#Column Next}
            case Next of newline then Row+1#1
            [] empty then Row#Column+1
            else Grid,Put({self make(Next $)} o(row:Row column:Column)) Row#Column+1
            end
         end 1#1}
      end

      meth Put(Child Cell)
         self.Cells.(Child.id) := Cell
         Container,place(Child Cell)
      end

      meth configure(...)=Message
         Wanted = {Settings grid CellOptions Message}
      in
         for Option in [row column] do
            if {CondSelect Wanted Option 0} < 0 then
               _ = {QTkValues.refuse qtk(typeError Option grid 'an integer from 0 up' Message.Option)}
            end
         end
         for X in {QTkCore.positional Message} Index in 0;Index+1 do
            Child = Widget,childOrNew(X $)
         in
            Grid,Put(Child {Adjoin {Dictionary.condGet self.Cells Child.id o(row:0 column:Index)} Wanted})
            {Child announce}
         end
      end

      meth columnconfigure(Index ...)=Message Grid,Track(Index Message) end
      meth rowconfigure(Index ...)=Message Grid,Track(Index Message) end

      %% A track is a node of its own, so that setting up a large grid takes linear time.
      meth Track(Given Message)
         Index = {QTkValues.convert grid {Label Message} integer Given}
         Known = self.Tracks.{Label Message}
      in
         if {Not @isGone} then
            if {Not {Dictionary.member Known Index}} then Known.Index := {QTkCore.next} end
            {Native.draw Known.Index {Adjoin {Settings grid TrackOptions Message} o(
               kind:track parent:self.id index:Index axis:if {Label Message} == rowconfigure then row else column end)}}
         end
      end

      meth remove(...)=Message for Handle in {Record.toList Message} do Container,conceal(Widget,child(Handle $)) end end

      meth forget(...)=Message
         for Handle in {Record.toList Message} do Child = Widget,child(Handle $) in
            {Dictionary.remove self.Cells Child.id}
            Widget,drop(Child)
         end
      end

      meth propagate(Does) Widget,draw(o(isRigid:{Not {QTkValues.convert grid propagate bool Does}})) end
      meth size($) {Length {Dictionary.keys self.children}} end
      meth slaves($) {Map Widget,inside($) fun {$ Child} {Child handle($)} end} end
      meth location(X Y $) {QTkCore.ask o(about:location node:self.id point:[X Y]) [~1 ~1]} end

      meth bbox(...)=Message
         Corners Box
      in
         {List.takeDrop {Record.toList Message} {Width Message}-1 Corners [Box]}
         Box = {QTkCore.ask o(about:cells node:self.id corners:Corners) [0 0 0 0]}
      end

      meth destroy
         Container,destroy
         {Record.forAll self.Tracks proc {$ Known} {ForAll {Dictionary.items Known} Native.erase} end}
      end
   end

   class Placeholder from Container
      feat options:{Table [Framed shown#any]} main:shown
      attr Shown:unit IsWanted:true

      meth fill(Descriptions) for Description in Descriptions do _ = Placeholder,Show(Description $) end end

      meth change(Option X)
         if Option \= shown then Container,change(Option X)
         elsecase Placeholder,Show(X $) of unit then skip
         [] Child then {Child announce}
         end
      end

      meth read(Option $)
         if Option \= shown then Container,read(Option $) elseif @Shown == unit then empty else {@Shown handle($)} end
      end

      %% A child without a handle cannot come back, so it goes for good.
      meth Show(X $)
         Child = if X == empty then unit
                 elseif {IsObject X} then Widget,child(X $)
                 else Widget,make(X $ context:{AdjoinAt self.context look unit})
                 end
      in
         if {IsObject X} orelse {Not {CondSelect X hidden false}} then
            if @Shown == unit then skip elseif @IsWanted then Container,conceal(@Shown) else Widget,drop(@Shown) end
            Shown := Child
            IsWanted := {IsObject X} orelse {HasFeature X handle} orelse {HasFeature X feature}
            if Child \= unit then Container,place(Child o(row:0 column:0)) end
         end
         Child
      end
   end

   class Panel from Container
      attr Tabs:nil Chosen:unit

      meth fill(Descriptions) for Description in Descriptions do _ = Panel,Add(Description {Length @Tabs} $) end end

      meth Add(Given Index $)
         Description = if {IsRecord Given} then Given else {QTkValues.refuse qtk(badWidget Given)} end
         Title = {QTkValues.convert panel title text {CondSelect Description title ''}}
         Child = {self make({Record.subtract Description title} $)}
      in
         Container,place(Child o(row:0 column:0))
         Tabs := {Append {List.take @Tabs Index} o(id:Child.id title:Title)|{List.drop @Tabs Index}}
         Panel,Choose(if @Chosen == unit then Child.id else @Chosen end)
         Child
      end

      meth Choose(Id)
         Chosen := Id
         Widget,draw(o(tabs:@Tabs chosen:Id))
      end

      meth addPanel(Description before:Before<=unit after:After<=unit)
         fun {Index Handle} Id = (Widget,child(Handle $)).id in {Length {List.takeWhile @Tabs fun {$ Tab} Tab.id \= Id end}} end
         Place = if Before \= unit then {Index Before} elseif After \= unit then {Index After}+1 else {Length @Tabs} end
      in
         {Panel,Add(Description Place $) announce}
      end

      meth deletePanel(Handle)
         Child = Widget,child(Handle $)
      in
         Widget,drop(Child)
         Tabs := {Filter @Tabs fun {$ Tab} Tab.id \= Child.id end}
         Panel,Choose(if @Chosen \= Child.id then @Chosen elsecase @Tabs of First|_ then First.id else unit end)
      end

      meth selectPanel(Handle) Panel,Choose((Widget,child(Handle $)).id) end
      meth input(Event) if {Dictionary.member self.children Event.chosen} then Panel,Choose(Event.chosen) end end
   end

   class Rubberframe from Container
      meth fill(Descriptions)
         for Description in Descriptions Index in 0;Index+1 do
            Container,place({self make(Description $)}
                            if self.kind == tdrubberframe then o(row:Index column:0) else o(row:0 column:Index) end)
         end
      end

      meth chgSize(Which Size relative:IsRelative<=false)
         Children = Widget,inside($)
         Child = if {IsInt Which} andthen Which >= 1 andthen Which =< {Length Children} then {Nth Children Which}
                 else Widget,child(Which $)
                 end
         Side = if self.kind == tdrubberframe then height else width end
         Amount = {QTkValues.whole {QTkValues.convert self.kind chgSize distance Size}}
      in
         {Child draw(o(extent:if IsRelative then {Child measure($)}.Side+Amount else Amount end))}
      end
   end

   class Scrollframe from Container
      feat options:{Table [Framed QTkOptions.scrollable]}
      meth fill(Descriptions) for Description in Descriptions do Container,place({self make(Description $)}) end end
   end

   %% The lines and spaces between widgets.
   class Gap from Widget
      feat options:{Table [QTkOptions.common height width]}
   end
end
