%% List boxes. Each row is a node of the scene, so a row at the end costs no more in a long list.
functor
export Listbox
define
   Widget = QTkWidget.widget

   class Listbox from Widget
      feat options:{QTkOptions.table [QTkOptions.editable QTkOptions.scrollable buttonactivebackground buttonactiveforeground
                                      buttonbackground buttondefault buttondisabledforeground buttonforeground
                                      buttonhighlightbackground buttonhighlightcolor buttonhighlightthickness
                                      buttontakefocus firstselection#any height items#any reload#any selection#any
                                      selectmode setgrid]}
           main:items
           %% By index from 0: the node of each row, its item, and those that are selected.
           Rows Items Selected
      attr Count:0 Active:0

      meth start(_) [self.Rows self.Items self.Selected] = {Map {MakeList 3} fun {$ _} {NewDictionary} end} end

      meth Draw(Index Properties) if {Not @isGone} then {Native.draw self.Rows.Index Properties} end end

      meth Mark(Index IsSelected)
         if IsSelected then self.Selected.Index := true else {Dictionary.remove self.Selected Index} end
         Listbox,Draw(Index o(isSelected:IsSelected))
      end

      %% Puts items in the place of the rows from `From` to just before `To`.
      meth Splice(From To New)
         if {Not {IsList New} andthen {All New IsVirtualString}} then
            _ = {QTkValues.refuse qtk(typeError init self.kind 'a list of virtual strings' New)}
         end
         Moved = for Index in To..@Count-1 collect:Add do {Add self.Items.Index#{Dictionary.member self.Selected Index}} end
         Size = From+{Length New}+{Length Moved}
      in
         for Item#IsSelected in {Append {Map New fun {$ Item} Item#false end} Moved} Index in From;Index+1 do
            if Index >= @Count then self.Rows.Index := {QTkCore.next} end
            self.Items.Index := Item
            Listbox,Draw(Index o(kind:row parent:self.id index:Index text:text(Item)))
            Listbox,Mark(Index IsSelected)
         end
         for Index in Size..@Count-1 do
            {Native.erase self.Rows.Index}
            for Known in [self.Rows self.Items self.Selected] do {Dictionary.remove Known Index} end
         end
         Count := Size
      end

      meth Each(Reader $) for Index in 0..@Count-1 collect:Add do {Add {Reader Index}} end end
      meth Chosen($) {Sort {Dictionary.keys self.Selected} Value.'<'} end

      meth Choose(Indexes)
         for Index in Listbox,Chosen($) do Listbox,Mark(Index false) end
         for Index in Indexes do if {Dictionary.member self.Rows Index} then Listbox,Mark(Index true) end end
      end

      meth change(Option X)
         case Option
         of items then Listbox,Splice(0 @Count X)
         [] selection andthen {IsList X} then
            Listbox,Choose(for IsSelected in X Index in 0;Index+1 collect:Add do
                              if {QTkValues.convert self.kind selection bool IsSelected} then {Add Index} end
                           end)
         [] selection then _ = {QTkValues.refuse qtk(typeError selection self.kind 'a list of `true` and `false`' X)}
         else Widget,change(Option X)
         end
      end

      meth read(Option $)
         case Option
         of items then Listbox,Each(fun {$ Index} self.Items.Index end $)
         [] reload then Listbox,Each(fun {$ Index} {VirtualString.toString self.Items.Index} end $)
         [] selection then Listbox,Each(fun {$ Index} {Dictionary.member self.Selected Index} end $)
         [] firstselection then case Listbox,Chosen($) of First|_ then First+1 else 0 end
         else Widget,read(Option $)
         end
      end

      meth index(Index $)
         case Index
         of 'end' then @Count
         [] active then @Active
         [] anchor then @Active
         [] '@'#_#','#Y then Listbox,nearest(Y $)
         else {Max 0 {Min @Count {QTkValues.convert self.kind index integer Index}}}
         end
      end

      %% The indexes from one row to another, where `end` is the last.
      meth Span(First Last $)
         From = if First == 'end' then {Max 0 @Count-1} else Listbox,index(First $) end
      in
         From#{Max From {Min @Count if Last == unit then From else Listbox,index(Last $) end+1}}
      end

      meth insert(Index New) Place = Listbox,index(Index $) in Listbox,Splice(Place Place New) end
      meth delete(First Last<=unit) From#To = Listbox,Span(First Last $) in Listbox,Splice(From To nil) end
      meth size($) @Count end
      meth activate(Index) Active := (Listbox,Span(Index unit $)).1 {self draw(o(active:@Active))} end
      meth see(Index) {self order(see [(Listbox,Span(Index unit $)).1])} end
      meth nearest(Y $) {QTkCore.ask o(about:nearest node:self.id point:[0 Y]) {Max 0 {Min @Count-1 {QTkValues.whole Y} div 20}}} end

      meth bbox(Index $)
         From#To = Listbox,Span(Index unit $)
      in
         if From == To then nil else {QTkCore.ask o(about:row node:self.id index:From) [0 20*From 1 20]} end
      end

      meth input(Event)
         if {self isEnabled($)} then
            Listbox,Choose(Event.selection)
            Listbox,activate(Event.active)
            {self act}
         end
      end

      meth command(Words $)
         fun {Between First Last} From#To = Listbox,Span(First Last $) in {List.number From To-1 1} end
      in
         case {Label Words}|{QTkCore.positional Words}
         of insert|Index|New then Listbox,insert(Index New) nil
         [] [get Index] then case {Between Index unit} of [Place] then self.Items.Place else nil end
         [] [get First Last] then {List.toTuple q {Map {Between First Last} fun {$ Place} self.Items.Place end}}
         [] [size] then @Count
         [] [curselection] then {List.toTuple q Listbox,Chosen($)}
         [] selection|How|First|Rest then
            for Place in {Between First {CondSelect Rest 1 unit}} do Listbox,Mark(Place How == set) end
            nil
         else Widget,command(Words $)
         end
      end

      meth destroy
         Widget,destroy
         {ForAll {Dictionary.items self.Rows} Native.erase}
      end
   end
end
