%% A canvas as Encapsulated PostScript.
functor
export Write
define
   Real = QTkValues.real

   Options = {QTkOptions.table [colormode#[color gray mono] file#text height pageanchor#[center n ne e se s sw w nw]
                                pageheight#distance pagewidth#distance pagex#distance pagey#distance rotate#bool width
                                x#distance y#distance]}

   fun {Line Words} {FoldR Words fun {$ Word Rest} Word#' '#Rest end '\n'} end

   fun {Quoted Text}
      '('#{Flatten {Map Text fun {$ Code} if {Member Code "()\\"} then [&\\ Code] elseif Code > 126 then &? else Code end end}}#')'
   end

   fun {Drawing Item Paint}
      Shape = {QTkShapes.'of' Item}
      Left#Top = Shape.points.1
      fun {Drawn Option} if {HasFeature Item.options Option} then {Item converted(Option {Item read(Option $)} $)} else none end end
      fun {With Option Words} case {Drawn Option} of none then '' [] Colour then {Line gsave|{Paint Colour}|{Append Words [grestore]}} end end
      Path = {Line newpath|{List.mapInd Shape.points fun {$ Index X#Y} X#' '#Y#if Index == 1 then ' moveto' else ' lineto' end end}}
      Stroke = [2.0*Shape.margin setlinewidth stroke]
   in
      case Item.kind
      of line then Path#{With fill Stroke}
      [] text then Size = {QTkFonts.pixels {Drawn font}} in
         {With fill '/Helvetica findfont'|Size|'scalefont setfont'|
                    {List.mapInd {String.tokens {Item read(text $)} &\n} fun {$ Index Text}
                       {Line [Left Top+Size*({Real Index}*1.2-0.3) 'moveto gsave 1 -1 scale' {Quoted Text} 'show grestore']}
                    end}}
      [] image andthen {Drawn image} \= unit then Photo = {Drawn image} Wide#High = {Native.photoSize Photo} in
         {Line for Y in 0..High-1 collect:Add do
                  for X in 0..Wide-1 do [Red Green Blue] = {Native.photoPixel Photo X Y} in
                     {Add {Line [{Paint (Red*256+Green)*256+Blue} Left+{Real X} Top+{Real Y} '1 1 rectfill']}}
                  end
               end}
      elseif {HasFeature Item.options outline} then
         Path#if Shape.isClosed then 'closepath '#{With fill [eofill]} else '' end#{With outline Stroke}
      else ''
      end
   end

   %% `View` is `[X Y Width Height]`.
   proc {Write Items View Message}
      Given = {Record.mapInd Message fun {$ Option X}
         if {HasFeature Options Option} then {QTkValues.convert postscript Option Options.Option X}
         else {QTkValues.refuse qtk(badParameter Option postscript Message)}
         end
      end}
      [X Y Wide High] = {List.zip [x y width height] View fun {$ Option Usual} {Real {CondSelect Given Option Usual}} end}
      Scale = 0.75*if {HasFeature Given pagewidth} then {Real Given.pagewidth}/Wide else {Real {CondSelect Given pageheight High}}/High end
      IsRotated = {CondSelect Given rotate false}
      Sides = {AtomToString case {CondSelect Given pageanchor center} of center then '' [] Anchor then Anchor end}
      fun {Share None Whole} if {Member None Sides} then 0.0 elseif {Member Whole Sides} then 1.0 else 0.5 end end
      PageX#PageY = 0.75*{Real {CondSelect Given pagex 408}}#0.75*{Real {CondSelect Given pagey 528}}
      Left#Bottom = ~Scale*Wide*{Share &w &e}#~Scale*High*{Share &s &n}
      Box = if IsRotated then [PageX-Bottom-Scale*High PageY+Left PageX-Bottom PageY+Left+Scale*Wide]
            else [PageX+Left PageY+Bottom PageX+Left+Scale*Wide PageY+Bottom+Scale*High]
            end
      fun {Paint Code}
         [Red Green Blue] = {Map [65536 256 1] fun {$ Unit} {Real Code div Unit mod 256}/255.0 end}
         Gray = 0.3*Red+0.59*Green+0.11*Blue
      in
         case {CondSelect Given colormode color} of color then Red#' '#Green#' '#Blue#' setrgbcolor'
         [] gray then Gray#' setgray'
         else {Round Gray}#' setgray'
         end
      end
      Path = if {HasFeature Message file} then Message.file else {QTkValues.refuse qtk(missingParameter file postscript Message)} end
      File = {New Open.file init(name:Path flags:[write create truncate])}
   in
      {File write(vs:'%!PS-Adobe-3.0 EPSF-3.0\n'#{Line '%%BoundingBox:'|{Map Box FloatToInt}}#
                     {Line [gsave PageX PageY translate if IsRotated then 90 else 0 end rotate Left Bottom+Scale*High translate
                            Scale ~Scale scale ~X ~Y translate X Y Wide High rectclip]})}
      for Item in Items do {File write(vs:{Drawing Item Paint})} end
      {File write(vs:'grestore showpage\n%%EOF\n')}
      {File close}
   end
end
