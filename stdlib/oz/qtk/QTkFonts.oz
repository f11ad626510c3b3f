%% Fonts. A widget's properties spell its font out, so a font is in the scene only once it has been changed.
functor
export Make Pixels Estimate
define
   Node = QTkCore.node
   Real = QTkValues.real

   fun {Pixels Drawn}
      case if Drawn == unit then 0 else {CondSelect Drawn size 0} end of 0 then 14.0 [] Size then {QTkValues.pointsToPixels Size} end
   end

   %% About how wide and high a text is, for where no page is asked.
   fun {Estimate Drawn Text}
      Lines = {String.tokens Text &\n}
      Longest = {FoldL Lines fun {$ Most Line} {Max Most {Length Line}} end 0}
   in
      {FloatToInt 0.56*{Pixels Drawn}*{Real Longest}}#{FloatToInt 1.2*{Pixels Drawn}*{Real {Max 1 {Length Lines}}}}
   end

   class Font from Node
      feat options:options(family:text size:integer weight:[normal bold] slant:[roman italic] underline:bool overstrike:bool)

      meth init(Description)
         Node,init(font unit)
         Font,Change(Description)
      end

      meth Change(Message) Node,{Adjoin Message set} end
      meth change(Option X) _ = Node,converted(Option X $) Node,keep(Option X) end
      meth read(Option $) if Option == underline then Node,given(underline false $) else Node,read(Option $) end end

      meth set(...)=Message
         Font,Change(Message)
         Node,draw({AdjoinAt Font,drawn($) kind font})
      end

      meth drawn($)
         {AdjoinAt {Record.mapInd self.options fun {$ Option _} Node,converted(Option Font,read(Option $) $) end} id self.id}
      end

      meth delete skip end
      meth families($) ["Courier" "Helvetica" "Times"] end

      meth measure(Text $ displayof:_<=unit)
         Spelled = {VirtualString.toString Text}
      in
         {QTkCore.ask o(about:width font:Font,drawn($) text:text(Spelled)) {Estimate Font,drawn($) Spelled}.1}
      end

      meth metrics(Which $ displayof:_<=unit)
         Size = {Pixels Font,drawn($)}
         [Ascent Descent] = {QTkCore.ask o(about:metrics font:Font,drawn($)) [{FloatToInt 0.95*Size} {FloatToInt 0.25*Size}]}
      in
         case {QTkValues.convert font metrics [ascent descent linespace fixed] Which}
         of ascent then Ascent
         [] descent then Descent
         [] linespace then Ascent+Descent
         [] fixed then if {List.isPrefix "courier" {Map Font,read(family $) Char.toLower}} then 1 else 0 end
         end
      end
   end

   fun {Make Description}
      if {IsRecord Description} then {{New Font init(Description)} handle($)}
      else {QTkValues.complain font 'a font is described by `font(...)`' Description}
      end
   end
end
