%% Nodes: whatever has options and a place in the scene. A program reaches a node through its handle, one call at a
%% time. A node that is gone keeps its options, and is drawn no more.
functor
export Node Next Ask Deliver Positional
define
   Counter = {NewCell 0}
   %% A number that is greater than all before it.
   fun {Next} Old New in Old = Counter := New New = Old+1 New end

   fun {Positional Message} {Record.toList {Record.filterInd Message fun {$ Feature _} {IsInt Feature} end}} end

   %% The nodes that a page may send events to, and the answers that it owes.
   Listeners = {NewDictionary}
   Questions = {NewDictionary}
   %% Whether the last question was left unanswered, and nothing has been heard since.
   IsAway = {NewCell false}
   Patience = 2000

   %% What only a page can know, such as a size. Without a page, it is the estimate.
   fun {Ask Question Estimate}
      if @IsAway orelse {Not {Native.isOnPage}} then Estimate
      else Id = {Next} Answer Timeout = {Alarm Patience} in
         Questions.Id := Answer
         {Native.draw Id {AdjoinAt Question kind question}}
         {WaitOr Answer Timeout}
         {Native.cancelAlarm Timeout}
         {Native.erase Id}
         {Dictionary.remove Questions Id}
         IsAway := {Not {IsDet Answer}}
         if {IsDet Answer} andthen Answer \= unit then Answer else Estimate end
      end
   end

   InOrder = {NewLock}

   %% Takes a page's events. One that makes no sense to its node is dropped.
   proc {Deliver Events}
      IsAway := false
      for Event in Events do
         case Event of o(id:Id answer:Answer) andthen {IsInt Id} then {Dictionary.condExchange Questions Id _ Answer _}
            {Dictionary.remove Questions Id}
         else skip
         end
      end
      lock InOrder then
         for Event in Events do
            case Event of o(id:Id ...) andthen {IsInt Id} andthen {Dictionary.member Listeners Id} then
               try
                  case Event of o(binding:Binding fields:Fields ...) then {Listeners.Id fire(Binding Fields)}
                  else {Listeners.Id serve(hear(Event))}
                  end
               catch error(...) then skip
               [] failure(...) then skip
               end
            else skip
            end
         end
      end
   end

   Innards = QTkValues.innards
   Wrap = {NewName}

   class Handle
      prop sited
      feat !Innards
      meth !Wrap(Wrapped) self.Innards = Wrapped end
      meth otherwise(Message) {self.Innards serve(Message)} end
   end

   fun {Extended Message Arguments}
      Count = {Length {Positional Message}}
   in
      {AdjoinList Message {List.mapInd Arguments fun {$ Index Argument} Count+Index#Argument end}}
   end

   class Node
      prop sited
      feat id kind window guard Values
           %% The options with their types, and the one that `1` and `init` stand for.
           options:options main:unit
      attr isGone:false Wrapper:unit Bindings:nil

      meth init(Kind Window Guard<={NewLock})
         self.id = {Next}
         self.kind = Kind
         self.window = Window
         self.guard = Guard
         self.Values = {NewDictionary}
      end

      meth serve(Message) lock self.guard then {self Message} end end
      meth otherwise(Message) _ = {QTkValues.refuse qtk(badMethod {Label Message} self.kind Message)} end

      %% `Features` count only the first time.
      meth handle($ features:Features<=features)
         if @Wrapper == unit then
            Wrapper := {New if Features == features then Handle else {Class.new [Handle] 'attr' Features nil} end Wrap(self)}
         end
         @Wrapper
      end

      meth draw(Properties) if {Not @isGone} then {Native.draw self.id Properties} end end
      %% Has a page do something once, such as scroll.
      meth order(Name Details<=nil) Node,draw(o(Name:{Next}|Details)) end
      meth listen if {Not @isGone} then Listeners.(self.id) := self end end

      meth destroy
         isGone := true
         {Dictionary.remove Listeners self.id}
         {Native.erase self.id}
      end

      %% The name under which an option is kept.
      meth known(Given Message $)
         Option = if Given == 1 orelse Given == init then self.main else {QTkOptions.synonym Given} end
      in
         if {HasFeature self.options Option} then Option else {QTkValues.refuse qtk(badParameter Given self.kind Message)} end
      end

      meth set(...)=Message
         Changes = {Map {Record.toListInd Message} fun {$ Given#X} Node,known(Given Message $)#X end}
      in
         for Option#X in Changes do {self change(Option X)} end
      end

      meth get(...)=Message
         for Given#X in {Record.toListInd Message} do X = {self read(Node,known(Given Message $) $)} end
      end

      meth converted(Option X $) {QTkValues.convert self.kind Option self.options.Option X} end

      meth change(Option X)
         Drawn = Node,converted(Option X $)
      in
         self.Values.Option := X
         Node,draw(o(Option:Drawn))
      end

      meth read(Option $)
         Type = self.options.Option
         X = Node,given(Option {QTkOptions.default Option Type} $)
      in
         if Type == text then {VirtualString.toString X} else X end
      end

      meth given(Option Otherwise $) {Dictionary.condGet self.Values Option Otherwise} end
      meth keep(Option X) self.Values.Option := X end

      meth bind(event:Pattern action:Action<=unit args:Wishes<=nil append:Appends<=false 'break':_<=false)
         if Action == unit then Node,Bind(Pattern nil false)
         else Arguments = {QTkEvents.arguments self.kind Wishes} in
            _ = {QTkValues.convert self.kind action action Action}
            Node,Bind(Pattern [proc {$ Fields} {self.window enqueue(self Action {Arguments Fields})} end] Appends)
         end
      end

      %% Makes a key press a button, in its turn among the clicks.
      meth shortcut(Key Button) Node,Bind('<'#Key#'>' [proc {$ _} {Button serve(invoke)} end] true) end

      meth Bind(Pattern Handlers Appends)
         Steps = {QTkEvents.parse self.kind Pattern}
         Same Others
      in
         {List.partition @Bindings fun {$ Binding} Binding.steps == Steps end Same Others}
         Bindings := case Same#Handlers of _#nil then Others
                     [] [Old]#_ then {AdjoinAt Old handlers if Appends then {Append Old.handlers Handlers} else Handlers end}|Others
                     else binding(id:{Next} steps:Steps handlers:Handlers)|Others
                     end
         Node,listen
         Node,draw(o(bindings:{Map @Bindings fun {$ Binding} {Record.subtract Binding handlers} end}))
      end

      meth fire(Id Fields)
         for Binding in @Bindings do
            if Binding.id == Id then for Handler in Binding.handlers do {Handler Fields} end end
         end
      end

      %% Has the window run the node's main action.
      meth act
         case Node,given(actionh unit $)#Node,given(action unit $)
         of unit#unit then skip
         [] unit#Action then {self.window enqueue(self Action nil)}
         [] Action#_ then {self.window enqueue(self Action [{self handle($)}])}
         end
      end

      meth perform(Action Arguments)
         case Action of Target#Message then
            Receiver = case Target of toplevel then {self.window handle($)} [] widget then {self handle($)} else Target end
            Whole = if Arguments == nil then Message else {Extended Message Arguments} end
         in
            if {IsPort Receiver} then {Send Receiver Whole} else {Receiver Whole} end
         else {Procedure.apply Action Arguments}
         end
      end

      meth isEnabled($) {Not @isGone} andthen Node,given(state normal $) \= disabled end

      %% What a person has done to the node. The page learns that it has been heard, and may trust the scene again.
      meth hear(Event)
         try {self input(Event)} finally Node,draw(o(heard:{CondSelect Event token unit})) end
      end
   end
end
