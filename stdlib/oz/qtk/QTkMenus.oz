%% Menus, their entries, and the buttons that post them.
functor
export Attach Build Menubutton
define
   Widget = QTkWidget.widget
   Button = QTkControls.button
   Toggle = QTkControls.toggle
   EntryOptions = [QTkOptions.pressable accelerator#any columnbreak hidemargin label]

   %% The pattern and the caption of an accelerator such as `ctrl(a)`.
   fun {Accelerator Key}
      case Key
      of ctrl(Inner) then Pattern#Caption = {Accelerator Inner} in ('Control-'#Pattern)#('Ctrl+'#Caption)
      [] alt(Inner) then Pattern#Caption = {Accelerator Inner} in ('Alt-'#Pattern)#('Alt+'#Caption)
      else Key#Key
      end
   end

   class Entry
      feat menu
      meth drawnAs($) menuentry end
      meth type($) self.kind end
      meth delete {self.menu remove(self)} end
      meth position($) {self measure($)}.y end

      meth own(Option X $)
         case Option
         of accelerator then Pattern#Caption = {Accelerator X} in
            {self keep(accelerator X)}
            {self draw(o(accelerator:{QTkValues.convert self.kind accelerator text Caption}))}
            if Pattern \= X orelse ({IsAtom X} andthen X \= nil) then {self.window shortcut(Pattern self)} end
            true
         [] label then {self change(text X)} true
         else false
         end
      end
   end

   class Command from Entry Button
      feat options:{QTkOptions.table [EntryOptions menu]}
      attr Submenu:unit
      meth drawnAs($) Entry,drawnAs($) end

      meth change(Option X)
         if Option == menu then
            if @Submenu \= unit then {self drop(Submenu := unit)} end
            Submenu := {Attach self X}
         elseif {Not Entry,own(Option X $)} then Button,change(Option X)
         end
      end
   end

   class Choice from Entry Toggle
      feat options:{QTkOptions.table [EntryOptions group indicatoron isOn selectcolor selectimage]}
      meth drawnAs($) Entry,drawnAs($) end
      meth change(Option X) if {Not Entry,own(Option X $)} then Toggle,change(Option X) end end
   end

   Classes = classes(command:Command cascade:Command separator:Command checkbutton:Choice radiobutton:Choice)

   fun {MakeEntry Description Context}
      if {IsRecord Description} andthen {HasFeature Classes {Label Description}} then
         Made = {New Classes.{Label Description} init(Description Context)}
      in
         Made.menu = Context.parent
         {Made draw(o(parent:Context.parent.id role:Made.kind))}
         Made
      else {QTkValues.complain menu 'an entry is a command, checkbutton, radiobutton, cascade or separator' Description}
      end
   end

   class Menu from Widget
      feat options:{QTkOptions.table [QTkOptions.focusable action activebackground activeborderwidth activeforeground
                                      disabledforeground font foreground parent#any selectcolor tearoff title type#any]}
      attr Entries:nil

      meth holdsWidgets($) true end
      meth fill(Descriptions) Menu,List({Map Descriptions fun {$ Description} {self make(Description $)} end}) end
      meth make(Description $) Widget,make(Description $ context:{AdjoinAt self.context make MakeEntry}) end

      meth List(All)
         Entries := All
         {self draw(o(entries:{Map All fun {$ Each} Each.id end}))}
      end

      meth insert(Index Description)
         Place = if Index == 'end' then {Length @Entries} else {Max 0 {QTkValues.convert menu insert integer Index}-1} end
         Made = {self make(Description $)}
      in
         Menu,List({Append {List.take @Entries Place} Made|{List.drop @Entries Place}})
         {Made announce}
      end

      meth remove(Old)
         {self drop(Old)}
         Menu,List({List.subtract @Entries Old})
      end

      meth index(Index $)
         Place = case Index of 'end' then {Length @Entries} [] last then {Length @Entries}
                 [] _#Y then {QTkValues.whole Y} div 26+1
                 elseif {IsInt Index} then Index
                 else 0
                 end
      in
         if Place >= 1 andthen Place =< {Length @Entries} then {{Nth @Entries Place} handle($)} else none end
      end

      meth post(X Y) {self order(post {Map [X Y] fun {$ Part} {QTkValues.convert menu post distance Part} end})} end
      meth unpost {self order(unpost)} end
      meth input(_) {self act} end
   end

   fun {MakeMenu Description Context}
      case Description of menu(...) then {New Menu init(Description Context)}
      else {QTkValues.refuse qtk(typeError menu Context.parent.kind 'a menu, or its description' Description)}
      end
   end

   %% Gives a widget a menu. Returns it if it is the widget's own, and else `unit`.
   fun {Attach Owner X}
      Built = {QTkValues.inner X}
      Made = if Built \= unit andthen Built.kind == menu then Built
             else {Owner make(X $ context:{AdjoinAt Owner.context make MakeMenu})}
             end
   in
      {Owner keep(menu {Made handle($)})}
      {Owner draw(o(menu:Made.id))}
      if Made == Built then unit else Made end
   end

   fun {Build Description}
      case {QTkValues.inner {CondSelect Description parent unit}}
      of unit then {QTkValues.refuse qtk(missingParameter parent menu Description)}
      [] Parent then Made = {Parent make(Description $ context:{AdjoinAt Parent.context make MakeMenu})} in
         {Made announce}
         {Made handle($)}
      end
   end

   class Menubutton from Button
      feat options:{QTkOptions.table [QTkOptions.pressable direction indicatoron menu]}
      attr Own:unit

      meth change(Option X)
         if Option == menu then
            if @Own \= unit then {self drop(Own := unit)} end
            Own := {Attach self X}
         else Button,change(Option X)
         end
      end
   end
end
