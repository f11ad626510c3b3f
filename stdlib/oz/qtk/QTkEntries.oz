%% Fields of one line, for text and for numbers.
functor
export Entry Numberentry
define
   Widget = QTkWidget.widget
   Options = [QTkOptions.editable QTkOptions.scrollable justify selectionfrom#any selectionto#any show text]

   class Entry from Widget
      feat options:{QTkOptions.table Options} main:text
      attr Cursor:0 Anchor:0 Selected:0#0

      meth text($) Widget,read(text $) end

      meth index(Index $)
         Size = {Length Entry,text($)}
      in
         {Max 0 {Min Size case Index
                          of 'end' then Size
                          [] insert then @Cursor
                          [] anchor then @Anchor
                          [] 'sel.first' then @Selected.1
                          [] 'sel.last' then @Selected.2
                          [] '@'#X then {QTkValues.whole X} div 8
                          else {QTkValues.convert self.kind index integer Index}
                          end}}
      end

      meth change(Option X)
         case Option
         of selectionfrom then Anchor := Entry,index(X $)
         [] selectionto then Place = Entry,index(X $) in Entry,Select({Min @Anchor Place} {Max @Anchor Place})
         else Widget,change(Option X)
         end
      end

      meth Select(From To)
         Selected := From#To
         Cursor := To
         {self order(select [From To])}
      end

      meth Replace(From To New)
         Text = Entry,text($)
      in
         if {self isEnabled($)} andthen From =< To then
            _ = {self converted(text New $)}
            Widget,change(text {Append {List.take Text From} {Append {VirtualString.toString New} {List.drop Text To}}})
         end
      end

      meth insert(Index New) Place = Entry,index(Index $) in Entry,Replace(Place Place New) end

      meth delete(First Last<=unit)
         From = Entry,index(First $)
      in
         Entry,Replace(From if Last == unit then From+1 else Entry,index(Last $) end nil)
      end

      meth icursor(Index) Place = Entry,index(Index $) in Entry,Select(Place Place) end
      meth see(Index) Entry,icursor(Index) end

      meth input(Event)
         [From To] = {Map Event.selection QTkValues.whole}
      in
         Cursor := To
         Selected := From#To
         if {HasFeature Event text} andthen {self isEnabled($)} then Widget,change(text Event.text) {self act} end
      end

      meth command(Words $)
         case Words
         of get then Entry,text($)
         [] index(Index) then Entry,index(Index $)
         [] selection(range From To) then Entry,Select(Entry,index(From $) Entry,index(To $)) nil
         [] selection(clear) then Entry,Select(@Cursor @Cursor) nil
         else Widget,command(Words $)
         end
      end
   end

   class Numberentry from Entry
      feat options:{QTkOptions.table [Options max min value#integer]} main:value

      meth fill(_) {self change(value Numberentry,read(value $))} end

      meth Within(Number $) {Max Entry,read(min $) {Min Numberentry,given(max Number $) Number}} end

      meth change(Option X)
         if Option == value then Entry,change(text Numberentry,Within({self converted(value X $)} $))
         else Entry,change(Option X)
         end
      end

      meth read(Option $)
         if Option == value then
            Numberentry,Within(case {QTkEvents.cast int Entry,text($)} of false then 0 [] Number then Number end $)
         else Entry,read(Option $)
         end
      end
   end
end
