%% The values of options: each is checked, and turned into what the scene holds.
functor
export Innards Inner Refuse Complain Convert Words Real Whole PointsToPixels
define
   %% The feature at which a handle has its node.
   Innards = {NewName}

   %% The node of a handle, or else `unit`.
   fun {Inner X} if {IsObject X} andthen {HasFeature X Innards} then X.Innards else unit end end

   fun {Refuse Fault} {Exception.raiseError Fault} unit end
   fun {Complain Kind Reason Culprit} {Refuse qtk(custom Kind {VirtualString.toAtom Reason} Culprit)} end

   fun {Real Number} if {IsInt Number} then {IntToFloat Number} else Number end end
   fun {Whole Number} if {IsInt Number} then Number else {FloatToInt Number} end end

   %% Tcl's words: braces keep several together.
   fun {Words Text}
      case Text
      of nil then nil
      [] & |Rest then {Words Rest}
      [] &{|Rest then Word After in {String.token Rest &} Word After} Word|{Words After}
      else Word After in {String.token Text &  Word After} Word|{Words After}
      end
   end

   %% What a reader gives for a value that is not of its type.
   Bad = {NewName}

   Units = units(c:96.0/2.54 i:96.0 m:96.0/25.4 p:96.0/72.0)
   fun {PointsToPixels Size} if Size < 0 then {Real ~Size} else {Real Size}*Units.p end end

   fun {Numeral Text}
      Signed = {Map Text fun {$ Character} if Character == &- then &~ else Character end end}
   in
      if {String.isInt Signed} then {StringToInt Signed}
      elseif {String.isFloat Signed} then {StringToFloat Signed}
      else Bad
      end
   end

   %% A page has only floats, and must be able to add a few of these.
   fun {Modest X} if X \= Bad andthen {Abs {Real X}} < 1.0e15 then X else Bad end end

   fun {Quantity X}
      {Modest if {IsNumber X} then X elseif {IsVirtualString X} then {Numeral {VirtualString.toString X}} else Bad end}
   end

   fun {Distance X}
      if {IsNumber X} then {Modest X}
      elseif {IsVirtualString X} then
         case {Reverse {VirtualString.toString X}} of Last|Others andthen {HasFeature Units {StringToAtom [Last]}} then
            case {Numeral {Reverse Others}} of !Bad then Bad [] Count then {Modest {Real Count}*Units.{StringToAtom [Last]}} end
         else {Quantity X}
         end
      else Bad
      end
   end

   fun {IsBlank X} X == nil orelse X == '' end

   fun {Colour X}
      case X
      of c(Red Green Blue) then
         if {All [Red Green Blue] fun {$ Part} {IsInt Part} andthen Part >= 0 andthen Part < 256 end}
         then (Red*256+Green)*256+Blue
         else Bad
         end
      elseif {IsBlank X} then none
      elseif {IsVirtualString X} then case {Native.colour X} of false then Bad [] Code then Code end
      else Bad
      end
   end

   Styles = styles(bold:weight normal:weight italic:slant roman:slant)
   fun {Styled Font Word}
      Style = {StringToAtom Word}
   in
      if Style == underline orelse Style == overstrike then {AdjoinAt Font Style true}
      elseif {HasFeature Styles Style} then {AdjoinAt Font Styles.Style Style}
      elsecase {Modest {Numeral Word}} of !Bad then Font
      [] Size then {AdjoinAt Font size {Whole Size}}
      end
   end

   %% Reads `Times 12 bold`, and X11's `-adobe-times-bold-r-normal--12-*`.
   fun {NamedFont Name}
      case {String.tokens Name &-} of nil|_|Family|Details then
         Size = {Filter Details String.isInt}
      in
         font(family:text(Family) size:case Size of First|_ then ~{Min {StringToInt First} 72} else 0 end
              weight:if {Member "bold" Details} then bold else normal end
              slant:if {Member "i" Details} orelse {Member "o" Details} then italic else roman end)
      elsecase {Words Name} of Family|Details then {FoldL Details Styled font(family:text(Family))}
      else unit
      end
   end

   fun {Drawing X Kinds Otherwise}
      Node = {Inner X}
   in
      if Node \= unit andthen {Member Node.kind Kinds} then {Node drawn($)}
      elseif {IsVirtualString X} then {Otherwise {VirtualString.toString X}}
      else Bad
      end
   end

   fun {Bitmap Name}
      case Name of nil then unit
      [] &@|Path then case {Native.readPhoto Path} of unusable(_) then Bad [] Photo then Photo end
      else text(Name)
      end
   end

   fun {Each Reader X}
      Parts = if {IsList X} then X elseif {IsTuple X} then {Record.toList X} else [Bad] end
      Read = {Map Parts Reader}
   in
      if {Member Bad Read} then Bad else Read end
   end

   fun {IsAction X}
      case X of Target#_ then Target == toplevel orelse Target == widget orelse {IsObject Target} orelse {IsPort Target}
      else {IsProcedure X}
      end
   end

   fun {Check Holds Drawn} if Holds then Drawn else Bad end end

   %% Each type has its description and its reader. What a reader turns into `unit` is nothing to a page.
   Types = types(
      action:'a procedure, or a pair of an object or a port and a message'#fun {$ X}
         case X of Target#_ andthen {Not {IsDet Target}} then unit else {Check {Not {IsDet X}} orelse {IsAction X} unit} end
      end
      any:anything#fun {$ _} unit end
      bitmap:'the name of a bitmap, or an image'#fun {$ X} {Drawing X [photo bitmap] Bitmap} end
      bool:'`true` or `false`'#fun {$ X} if X == 0 orelse X == 1 then X == 1 else {Check {IsBool X} X} end end
      colour:'a colour, such as `red` or `c(255 0 0)`'#Colour
      cursor:'the name of a cursor, or a bitmap'#fun {$ X} {Drawing X [photo bitmap] fun {$ Name} text(Name) end} end
      distance:'a distance, such as `10` or `2.5#c`'#Distance
      distances:'a tuple of distances, such as `q(0 0 100 100)`'#fun {$ X} {Each Distance X} end
      feature:'an atom or a name'#fun {$ X} {Check {IsLiteral X} unit} end
      font:'a font from `QTk.newFont`, or a name such as "Times 12"'#fun {$ X} {Drawing X [font] NamedFont} end
      glue:'an atom of the letters n, s, w and e'#fun {$ X}
         {Check {IsVirtualString X} andthen {All {VirtualString.toString X} fun {$ Side} {Member Side "nswe"} end} text(X)}
      end
      image:'an image from `QTk.newImage`'#fun {$ X} {Drawing X [photo bitmap] fun {$ Name} {Check Name == nil unit} end} end
      integer:'an integer'#fun {$ X} Read = {Quantity X} in {Check {IsInt Read} Read} end
      measures:'a record of integers or truths'#fun {$ X}
         {Check {IsRecord X} andthen {Record.all X fun {$ Part} {IsInt Part} andthen {Modest Part} \= Bad orelse {IsBool Part} end} X}
      end
      number:'a number'#Quantity
      text:'a virtual string'#fun {$ X} {Check {IsVirtualString X} text(X)} end)

   %% What the scene holds for a value of an option. A type is a name above, or a list of the atoms that are allowed.
   fun {Convert Kind Option Type X}
      Wish#Reader = if {IsAtom Type} then Types.Type
                    else {FoldL Type.2 fun {$ Wish Choice} Wish#', '#Choice end 'one of '#Type.1}#fun {$ Given}
                       Name = if {IsVirtualString Given} then {VirtualString.toAtom Given} else Bad end
                    in
                       {Check {Member Name Type} Name}
                    end
                    end
      Drawn = {Reader X}
   in
      if Drawn == Bad then {Refuse qtk(typeError Option Kind {VirtualString.toAtom Wish} X)} else Drawn end
   end
end
