%% Labels, buttons of every kind, scales and scrollbars.
functor
export Caption Button Toggle Scale Scrollbar
define
   Widget = QTkWidget.widget
   Table = QTkOptions.table
   Real = QTkValues.real

   %% `label` and `message`.
   class Caption from Widget
      feat options:{Table [QTkOptions.captioned aspect]} main:text
   end

   %% How a button of a toolbar looks in its other states.
   Moods = [disabledbackground disabledbitmap disabledborderwidth disabledimage disabledrelief disabledstate highlightbitmap
            highlightborderwidth highlightforeground highlightimage highlightrelief selectbackground selectbitmap
            selectborderwidth selectforeground selectimage selectrelief]

   class Button from Widget
      feat options:{Table [QTkOptions.pressable Moods default key]} main:text

      meth change(Option X)
         Widget,change(if Option == disabledstate then state else Option end X)
         if Option == key then {self.window shortcut(X self)} end
      end

      meth result($) {self.window isActing(self $)} end
      meth flash if {self isEnabled($)} then {self order(flash)} end end
      meth invoke if {self isEnabled($)} then {self act} end end
      meth input(_) {self invoke} end
   end

   %% Check buttons and radio buttons, also in toolbars and menus.
   class Toggle from Button
      feat options:{Table [QTkOptions.pressable Moods group indicatoron isOn key selectcolor]} main:isOn

      meth start(Description)
         if {self isRadio($)} andthen {Not {HasFeature Description group}} then
            _ = {QTkValues.refuse qtk(missingParameter group self.kind Description)}
         end
      end

      meth isRadio($) self.kind == radiobutton orelse self.kind == tbradiobutton end
      meth result($) {self read(isOn $)} end

      meth change(Option X)
         if Option == isOn then IsOn = {self converted(isOn X $)} in
            if IsOn andthen {self isRadio($)} then
               Other = {Dictionary.condExchange self.window.groups {self given(group unit $)} self $ self}
            in
               if Other \= self then {Other change(isOn false)} end
            end
            Widget,change(isOn IsOn)
         else Button,change(Option X)
         end
      end

      meth select {self change(isOn true)} end
      meth deselect {self change(isOn false)} end
      meth toggle {self change(isOn {self isRadio($)} orelse {Not {self read(isOn $)}})} end

      meth invoke
         if {self isEnabled($)} then Toggle,toggle {self act} end
      end
   end

   class Scale from Widget
      feat options:{Table [QTkOptions.focusable action actionh activebackground bigincrement digits font foreground 'from'
                           label length repeatdelay repeatinterval resolution return showvalue sliderlength sliderrelief
                           state throughcolor tickinterval to troughcolor value width]}
           main:value

      meth Number(Option $) {Real {self converted(Option Widget,read(Option $) $)}} end

      %% The value is kept as it was given, since the range may be set after it.
      meth read(Option $)
         if Option == value then
            [From To Step Given] = {Map ['from' to resolution value] fun {$ Part} Scale,Number(Part $) end}
         in
            {Max {Min From To} {Min {Max From To} if Step > 0.0 then {Round Given/Step}*Step else Given end}}
         else Widget,read(Option $)
         end
      end

      meth input(Event) if {self isEnabled($)} then {self change(value Event.value)} {self act} end end
   end

   class Scrollbar from Widget
      feat options:{Table [QTkOptions.focusable action actionh activebackground activerelief elementborderwidth jump
                           repeatdelay repeatinterval throughcolor troughcolor width range#distances]}
           main:range

      meth start(_) {self change(range [0.0 1.0])} end

      meth set(...)=Message
         case Message of set(First Last) then {self change(range [First Last])} else Widget,Message end
      end

      meth input(Event) {self change(range {Map Event.range Real})} {self act} end

      meth fraction(X Y $) {Max 0.0 {Min 1.0 Scrollbar,delta(X Y $)}} end

      meth delta(X Y $)
         Along#Side = if self.kind == tdscrollbar then Y#height else X#width end
      in
         {Real Along}/{Real {Max 1 {self measure($)}.Side}}
      end

      meth identify(X Y $)
         [First Last] = {Map {self read(range $)} Real}
         Place = Scrollbar,delta(X Y $)
      in
         if Place < 0.0 orelse Place > 1.0 then nil
         elseif Place < First then trough1
         elseif Place > Last then trough2
         else slider
         end
      end
   end
end
