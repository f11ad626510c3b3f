%% The geometry of canvas items. A shape is `shape(points isClosed isSolid margin)`, with curves as many short sides.
functor
export Of Box Overlaps Distance Pairs
define
   Real = QTkValues.real

   fun {Pairs Numbers} case Numbers of X|Y|Rest then X#Y|{Pairs Rest} else nil end end
   fun {Corners Left Top Right Bottom} [Left#Top Right#Top Right#Bottom Left#Bottom] end

   Sides = 32

   fun {Arc [Left Top Right Bottom] Start Extent}
      {Map {List.number 0 Sides 1} fun {$ Step}
         Angle = (Start+Extent*{Real Step}/{Real Sides})*{Atan 1.0}/45.0
      in
         (Left+Right+{Abs Right-Left}*{Cos Angle})/2.0#(Top+Bottom-{Abs Bottom-Top}*{Sin Angle})/2.0
      end}
   end

   %% How much of its size something lies to the left of its anchor, and above it.
   Anchors = anchors(center:0.5#0.5 n:0.5#0.0 ne:1.0#0.0 e:1.0#0.5 se:1.0#1.0 s:0.5#1.0 sw:0.0#1.0 w:0.0#0.5 nw:0.0#0.0)

   fun {Of Item}
      Coordinates = {Item coordinates($)}
      fun {Drawn Option} {Item converted(Option {Item read(Option $)} $)} end
      fun {Outlined Points IsClosed}
         shape(points:Points isClosed:IsClosed margin:{Real {Drawn width}}/2.0
               isSolid:IsClosed andthen (Item.kind == polygon orelse {Drawn fill} \= none orelse {Drawn outline} == none))
      end
   in
      case Item.kind#Coordinates
      of line#_ then {Outlined {Pairs Coordinates} false}
      [] polygon#_ then {Outlined {Pairs Coordinates} true}
      [] rectangle#[Left Top Right Bottom] then {Outlined {Corners Left Top Right Bottom} true}
      [] oval#_ then {Outlined {Arc Coordinates 0.0 360.0} true}
      [] arc#[Left Top Right Bottom] then Curve = {Arc Coordinates {Real {Drawn start}} {Real {Drawn extent}}} in
         case {Drawn style} of pieslice then {Outlined (Left+Right)/2.0#(Top+Bottom)/2.0|Curve true}
         [] Style then {Outlined Curve Style == chord}
         end
      [] _#[X Y] then
         Wide#High = {Record.map {Item size($)} Real}
         Leftward#Upward = Anchors.{Drawn anchor}
         Left#Top = X-Wide*Leftward#Y-High*Upward
      in
         shape(points:{Corners Left Top Left+Wide Top+High} isClosed:true isSolid:true margin:0.0)
      end
   end

   %% `[Left Top Right Bottom]` around some shapes.
   fun {Box Shapes}
      fun {Edge Axis Pick Sign}
         First|Others = {Flatten {Map Shapes fun {$ Shape} {Map Shape.points fun {$ Point} Point.Axis+Sign*Shape.margin end} end}}
      in
         {FoldL Others Pick First}
      end
   in
      [{Edge 1 Min ~1.0} {Edge 2 Min ~1.0} {Edge 1 Max 1.0} {Edge 2 Max 1.0}]
   end

   fun {Segments shape(points:Points isClosed:IsClosed ...)}
      Ends = if IsClosed then {Append Points.2 [Points.1]} else Points.2 end
   in
      {List.zip {List.take Points {Length Ends}} Ends fun {$ From To} From#To end}
   end

   fun {IsInside Shape X#Y}
      Shape.isSolid andthen {IsOdd {Length {Filter {Segments Shape} fun {$ (X1#Y1)#(X2#Y2)}
         (Y1 > Y) \= (Y2 > Y) andthen X < X1+(Y-Y1)*(X2-X1)/(Y2-Y1)
      end}}}
   end

   fun {Distance Shape Point}
      fun {From (X1#Y1)#(X2#Y2)}
         X#Y = Point
         Wide#High = X2-X1#Y2-Y1
         Along = {Max 0.0 {Min 1.0 ((X-X1)*Wide+(Y-Y1)*High)/{Max 1.0e~9 Wide*Wide+High*High}}}
      in
         {Sqrt {Pow X1+Along*Wide-X 2.0}+{Pow Y1+Along*High-Y 2.0}}
      end
      First|Others = {Map {Segments Shape} From}
   in
      if {IsInside Shape Point} then 0.0 else {Max 0.0 {FoldL Others Min First}-Shape.margin} end
   end

   fun {Overlaps Shape [Left Top Right Bottom]}
      %% The part of a segment, from 0 to 1, that lies between two parallel lines.
      fun {Clip Enter#Leave From To Low High}
         if From == To then if From < Low-Shape.margin orelse From > High+Shape.margin then 1.0#0.0 else Enter#Leave end
         else One#Other = (Low-Shape.margin-From)/(To-From)#(High+Shape.margin-From)/(To-From) in
            {Max Enter {Min One Other}}#{Min Leave {Max One Other}}
         end
      end
   in
      {IsInside Shape Left#Top} orelse {Some {Segments Shape} fun {$ (X1#Y1)#(X2#Y2)}
         Enter#Leave = {Clip {Clip 0.0#1.0 X1 X2 Left Right} Y1 Y2 Top Bottom}
      in
         Enter =< Leave
      end}
   end
end
