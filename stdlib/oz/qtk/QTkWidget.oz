%% What all widgets share: how one is made from its description, its place among the others, and Tk's commands.
%%
%% A context is `context(window parent look make)`, where `make` is the builder's function for the widgets inside.
functor
export Widget Screen Nowhere
define
   Node = QTkCore.node
   Positional = QTkCore.positional

   %% Options that are used up in making a widget.
   Fixed = [feature handle hidden look onCreation return]

   Nowhere = o(x:0 y:0 width:1 height:1 rootx:0 rooty:0 pointerx:~1 pointery:~1 screenwidth:1280 screenheight:800)

   %% The answers of `winfo` that are the same on any page.
   Facts = facts(cells:256 colormapfull:false depth:24 screen:":0.0" screencells:256 screendepth:24 screenvisual:truecolor
                 server:"Situ" visual:truecolor visualid:"0x21" vrootx:0 vrooty:0
                 visualsavailable:[visual(visual:truecolor depth:24 id:"0x21")]
                 fpixels:fun {$ X} {QTkValues.real {QTkValues.convert winfo fpixels distance X}} end
                 pixels:fun {$ X} {QTkValues.whole {QTkValues.convert winfo pixels distance X}} end
                 rgb:fun {$ X} Code = {QTkValues.convert winfo rgb colour X} in
                        rgb(red:Code div 65536*257 green:Code div 256 mod 256*257 blue:Code mod 256*257)
                     end)

   Measured = measured(reqwidth:width reqheight:height vrootwidth:screenwidth vrootheight:screenheight)

   %% One answer of `winfo`. `Measure` asks the page.
   fun {Screen Question Measure}
      case Question
      of geometry then Place = {Measure} in geometry(x:Place.x y:Place.y width:Place.width height:Place.height)
      [] pointerxy then Place = {Measure} in pointerxy(x:Place.pointerx y:Place.pointery)
      [] screenmmwidth then {Measure}.screenwidth*254 div 960
      [] screenmmheight then {Measure}.screenheight*254 div 960
      elseif {HasFeature Facts Question} then Facts.Question
      elseif {HasFeature Nowhere {CondSelect Measured Question Question}} then
         {Measure}.{CondSelect Measured Question Question}
      else {QTkValues.refuse qtk(badParameter Question winfo Question)}
      end
   end

   %% `tk(tag(add T) 1 fill:red)` is the command `tag(add T 1 fill:red)`.
   fun {Command Message}
      case {Positional Message} of Head|Later andthen {IsRecord Head} then
         Name#Words = if {IsString Head} then {StringToAtom Head}#Later else {Label Head}#{Append {Positional Head} Later} end
         fun {Named Parts} {Record.filterInd Parts fun {$ Feature _} {IsAtom Feature} end} end
      in
         {Adjoin {Adjoin if {IsString Head} then o else {Named Head} end {Named Message}} {List.toTuple Name Words}}
      else {QTkValues.complain tk 'a command is missing' Message}
      end
   end

   Returns = returns(tkReturn:string tkReturnString:string tkReturnAtom:atom tkReturnInt:int tkReturnFloat:float
                     tkReturnList:list(string) tkReturnListString:list(string) tkReturnListAtom:list(atom)
                     tkReturnListInt:list(int) tkReturnListFloat:list(float))

   Grab = {NewCell unit#none}

   class Widget from Node
      feat context children
      attr Feature:unit OnCreation:unit

      meth init(Description Context)
         Kind = {Label Description}
         Options = {Record.subtractList Description if {self holdsWidgets($)} then {Filter {Arity Description} IsInt} else nil end}
      in
         Node,init(Kind if Context.window == unit then self else Context.window end)
         self.children = {NewDictionary}
         self.context = {Adjoin Context context(window:self.window parent:self)}
         for Given in {Arity Options} do _ = Node,known(Given Description $) end
         Node,listen
         Node,draw(o(kind:{self drawnAs($)} z:self.id))
         try
            {self start(Description)}
            {self {Adjoin {Record.subtractList Options init|Fixed} set}}
            if {HasFeature Options init} then {self change(self.main Options.init)} end
            {self fill(if {self holdsWidgets($)} then {Positional Description} else nil end)}
            Widget,Finish(Options)
         catch Raised then {self destroy} raise Raised end
         end
      end

      meth Finish(Options)
         Named = for Child in Widget,inside($) collect:Add do
                    case {Child feature($)} of unit then skip [] Name then {Add Name#{Child handle($)}} end
                 end
         Names = {Map Named fun {$ Name#_} Name end}
      in
         if {Width {AdjoinList features Named}} < {Length Named} then
            _ = {QTkValues.complain self.kind 'two of the widgets inside it have the same `feature`' Names}
         end
         for Option in [feature onCreation] do
            if {HasFeature Options Option} then _ = Node,converted(Option Options.Option $) end
         end
         Feature := {CondSelect Options feature unit}
         OnCreation := {CondSelect Options onCreation unit}
         if Named \= nil then _ = Node,handle($ features:{List.toRecord features Named}) end
         if {HasFeature Options return} then {self.window promise(self Options.return)} end
         if {HasFeature Options handle} then
            if {IsDet Options.handle} then
               _ = {QTkValues.refuse qtk(typeError handle self.kind 'a variable that is not bound yet' Options.handle)}
            end
            Options.handle = {self handle($)}
         end
      end

      %% What a class adds: its state before the options are set, and its children after.
      meth start(_) skip end
      meth fill(_) skip end
      meth holdsWidgets($) false end
      meth drawnAs($) self.kind end
      %% What `return` is bound to when the window closes.
      meth result($) {self read(self.main $)} end

      meth feature($) @Feature end
      meth inside($) {Sort {Dictionary.items self.children} fun {$ Left Right} Left.id < Right.id end} end

      meth make(Description $ context:Context<=self.context)
         Child = {Context.make Description Context}
      in
         self.children.(Child.id) := Child
         if @isGone then {Child destroy} end
         Child
      end

      %% The child that a handle stands for.
      meth child(Handle $)
         Child = {QTkValues.inner Handle}
      in
         if Child \= unit andthen {Dictionary.member self.children Child.id} then Child
         else {QTkValues.complain self.kind 'this is not the handle of a widget inside it' Handle}
         end
      end

      %% The same, or a new child for a description.
      meth childOrNew(X $) if {IsObject X} then Widget,child(X $) else {self make(X $)} end end

      meth drop(Child)
         {Dictionary.remove self.children Child.id}
         {Child destroy}
      end

      %% Runs `onCreation`, here and below, once all is built.
      meth announce
         for Child in Widget,inside($) do {Child announce} end
         case OnCreation := unit of unit then skip
         [] Action then Node,perform(Action if {IsProcedure Action} andthen {ProcedureArity Action} == 1 then [{self handle($)}] else nil end)
         end
      end

      meth destroy
         Node,destroy
         for Child in {Dictionary.items self.children} do {Child destroy} end
      end

      meth set(...)=Message
         for Option in Fixed do
            if {HasFeature Message Option} then _ = {QTkValues.refuse qtk(unsettableParameter Option self.kind Message)} end
         end
         Node,Message
      end

      meth 'raise'(Above<=unit) Widget,Stack(Above 1) end
      meth lower(Below<=unit) Widget,Stack(Below ~1) end

      meth Stack(Other Side)
         Level = case {QTkValues.inner Other} of unit then {IntToFloat Side*{QTkCore.next}}
                 [] Sibling then {Sibling given(z {IntToFloat Sibling.id} $)}+{IntToFloat Side}/2.0
                 end
      in
         Node,keep(z Level)
         Node,draw(o(z:Level))
      end

      meth getFocus(force:_<=false) Node,order(focus) end

      meth setGrab(global:IsGlobal<=false)
         case Grab := self#if IsGlobal then global else 'local' end of unit#_ then skip [] Old#_ then {Old draw(o(grab:unit))} end
         Node,draw(o(grab:{QTkCore.next}))
      end

      meth releaseGrab
         if (@Grab).1 == self then Grab := unit#none end
         Node,draw(o(grab:unit))
      end

      meth getGrabStatus($) Holder#Status = @Grab in if Holder == self then Status else none end end

      meth measure($)
         Estimate = {Adjoin Nowhere o(width:{QTkValues.whole {Max 1.0 {self estimate(width $)}}}
                                      height:{QTkValues.whole {Max 1.0 {self estimate(height $)}}})}
      in
         {QTkCore.ask o(about:place node:self.id) Estimate}
      end

      meth estimate(Side $) {QTkValues.real {QTkValues.convert self.kind Side distance Node,given(Side 0 $)}} end

      meth winfo(...)=Message
         Place = {ByNeed fun {$} Widget,measure($) end}
      in
         for Question#Answer in {Record.toListInd Message} do
            Answer = case Question
                     of toplevel then {self.window handle($)}
                     [] id then {IntToString self.id}
                     [] name then {VirtualString.toString self.kind#self.id}
                     [] parent then if self.window == self then nil else {VirtualString.toString '.'#self.window.id} end
                     [] ismapped then {self.window isShown($)}
                     [] viewable then {self.window isShown($)}
                     else {Screen Question fun {$} {Wait Place} Place end}
                     end
         end
      end

      meth xview(...)=Message Widget,Scroll(Message) end
      meth yview(...)=Message Widget,Scroll(Message) end

      meth Scroll(Message)
         fun {Amount X} {QTkValues.convert self.kind {Label Message} number X} end
      in
         case {Positional Message}
         of [moveto Fraction] then Node,order({Label Message} [moveto {Amount Fraction}])
         [] [scroll Count Unit] then Node,order({Label Message} [if Unit == pages then pages else units end {Amount Count}])
         [] [Index] then {self see(Index)}
         else _ = {QTkValues.complain self.kind 'a view changes by `moveto F` or `scroll N units`' Message}
         end
      end

      meth scan(How X Y<=0)
         Point = {Map [X Y] fun {$ Part} {QTkValues.convert self.kind scan distance Part} end}
      in
         if {QTkValues.convert self.kind scan [mark dragto] How} == mark then Node,keep(scan Point)
         else
            Node,order(scan {List.zip Node,given(scan Point $) Point fun {$ From To}
               10.0*({QTkValues.real From}-{QTkValues.real To})
            end})
            Node,keep(scan Point)
         end
      end

      meth tk(...)=Message _ = {self command({Command Message} $)} end
      meth exec(...)=Message _ = {self command({Command Message} $)} end
      meth tkBind(...)=Message {self {Adjoin Message bind}} end
      meth tkClose {self destroy} end

      meth return(type:Type<=string ...)=Message
         Widget,Answer({Record.subtract Message type} {CondSelect Returns
            {VirtualString.toAtom tkReturn#{CondSelect types(listInt:'ListInt' listFloat:'ListFloat' list:'List') Type '?'}} Type})
      end

      meth otherwise(Message)
         if {HasFeature Returns {Label Message}} then Widget,Answer(Message Returns.{Label Message})
         else Node,otherwise(Message)
         end
      end

      meth Answer(Message Type)
         Last = {Length {Positional Message}}
      in
         Message.Last = {QTkEvents.cast Type {self command({Command {Record.subtract Message Last}} $)}}
      end

      %% Carries out a command of Tk. Most are methods too.
      meth command(Words $)
         case Words
         of configure(...) then {self {Adjoin Words set}} nil
         [] cget(Given) then
            Option = {StringToAtom {List.dropWhile {VirtualString.toString Given} fun {$ Character} Character == &- end}}
         in
            {self get(Option:$)}
         else {self Words} nil
         end
      end
   end
end
