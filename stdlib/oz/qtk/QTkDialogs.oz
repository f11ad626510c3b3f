%% The standard dialog boxes, made of the widgets that any program has.
functor
export Show
define
   %% Shows some widgets above two buttons, and gives what `Accept` makes of them, or `nil` if the person cancels.
   %% While `Accept` gives `unit`, the box stays.
   fun {Run Title Body Confirm Accept}
      Result = {NewCell nil}
      Window
   in
      Confirm = proc {$} case {Accept} of unit then skip [] Chosen then Result := Chosen {Window close} end end
      Window = {{QTkBuilder.newBuilder}.build td(
         title:Title {Adjoin Body td(glue:nswe padx:10 pady:10)}
         lr(glue:e padx:10 pady:6 button(text:'Cancel' padx:4 width:8 key:'Escape' action:toplevel#close)
            button(text:'OK' width:8 default:active key:'Return' action:Confirm)))}
      {Window show(modal:true wait:true)}
      @Result
   end

   fun {IsFolder Path} try {OS.stat Path}.type == dir catch system(os(...) ...) then false end end
   fun {IsFile Path} try {OS.stat Path}.type == reg catch system(os(...) ...) then false end end

   fun {Within Folder Name}
      case {VirtualString.toString Name} of &/|_ then {Native.resolveUrl '' Name} else {Native.resolveUrl Folder#'/.'#x Name} end
   end

   fun {FileBox Message}
      IsSaving = {Label Message} == save
      Folder = {NewCell {Within {OS.getCWD} {CondSelect Message initialdir '.'}}}
      Types = {Record.toList {CondSelect Message filetypes q(q('All files' q('*')))}}
      Type = {NewCell Types.1}
      Warned = {NewCell unit}
      Where Files Name Kind Kinds Note Confirm

      fun {IsWanted File}
         {Record.some if {IsVirtualString @Type.2} then q(@Type.2) else @Type.2 end fun {$ Ending}
            {List.isPrefix {Reverse {List.subtract {VirtualString.toString Ending} &*}} {Reverse File}}
         end}
      end

      proc {Refresh}
         Names = {Filter try {OS.getDir @Folder} catch system(os(...) ...) then nil end fun {$ File} File.1 \= &. end}
         Folders Others
      in
         {List.partition {Map {Sort {Map Names StringToAtom} Value.'<'} AtomToString} fun {$ File} {IsFolder @Folder#'/'#File} end Folders Others}
         {Where set(@Folder)}
         {Kind set(@Type.1)}
         {Files set({Append {Map ".."|Folders fun {$ File} File#'/' end} {Filter Others IsWanted}})}
      end

      fun {Accept}
         Typed = {Name get($)}
         Path = {Within @Folder Typed}
         Ending = {VirtualString.toString {CondSelect Message defaultextension nil}}
         Whole = if {Member &. Typed} orelse Ending == nil orelse {IsFile Path} then Path
                 else {VirtualString.toAtom Path#if Ending.1 == &. then '' else '.' end#Ending}
                 end
      in
         if {IsFolder Path} then Folder := Path {Name set('')} {Refresh} unit
         elseif {Not IsSaving orelse {IsFile Whole}} then {Note set('There is no such file.')} unit
         elseif IsSaving andthen {IsFile Whole} andthen (Warned := Whole) \= Whole then
            {Note set('This file exists. OK again replaces it.')} unit
         else {AtomToString Whole}
         end
      end

      proc {Pick} case {Files get(firstselection:$)} of 0 then skip [] Row then {Name set({Nth {Files get($)} Row})} end end
   in
      {Run {CondSelect Message title if IsSaving then 'Save' else 'Open' end}
       td(label(handle:Where glue:we anchor:w width:50)
          listbox(handle:Files glue:nswe height:12 tdscrollbar:true action:Pick)
          entry(handle:Name glue:we pady:6 init:{CondSelect Message initialfile ''})
          lr(glue:we label(handle:Note glue:we anchor:w foreground:firebrick) label(handle:Kind)
             dropdownlistbox(handle:Kinds init:{Map Types fun {$ Each} Each.1 end}
                             action:proc {$} Type := {Nth Types {Max 1 {Kinds get(firstselection:$)}}} {Refresh} end))
          onCreation:proc {$}
                        {Refresh}
                        {Files bind(event:'<Double-1>' action:Confirm)}
                        {Name getFocus}
                     end)
       Confirm Accept}
   end

   fun {ColourBox Message}
      Code = {QTkValues.convert color initialcolor colour {CondSelect Message initialcolor gray}}
      Scales = c(_ _ _)
      Sample
      fun {Chosen} {Record.map Scales fun {$ Scale} {FloatToInt {Scale get($)}} end} end
      proc {Refresh} {Sample set(background:{Chosen})} end
      fun {Slider Index Name Unit} lrscale(handle:Scales.Index label:Name to:255 length:256 init:Code div Unit mod 256 action:Refresh) end
   in
      {Run {CondSelect Message title 'Color'}
       td(label(handle:Sample glue:we height:3) {Slider 1 'Red' 65536} {Slider 2 'Green' 256} {Slider 3 'Blue' 1} onCreation:Refresh)
       _ Chosen}
   end

   fun {PrintBox Message}
      [Left Top Wide High] = {CondSelect Message region [0 0 200 200]}
      Given = {Adjoin printcanvas(region:[Left Top Wide High] zoom:1.0 rotate:false fit:false pagewidth:"210m" pageheight:"297m"
                                  pagex:"10m" pagey:"10m" width:Wide height:High colormode:mono x:0 y:0)
                      {Record.subtract Message 1}}
      Types = types(colormode:atom height:int pageheight:string pagewidth:string pagex:string pagey:string width:int x:int y:int
                    zoom:float)
      Fields = {MakeRecord printcanvas fit|rotate|{Arity Types}}
      Rows = {Map {Arity Fields} fun {$ Option}
         [label(text:Option glue:w)
          if {HasFeature Types Option} then entry(handle:Fields.Option init:Given.Option pady:2)
          else checkbutton(handle:Fields.Option init:Given.Option glue:w)
          end
          newline]
      end}
      fun {Accept}
         Read = {Record.mapInd Fields fun {$ Option Field}
            if {HasFeature Types Option} then {QTkEvents.cast Types.Option {Field get($)}} else {Field get($)} end
         end}
      in
         if {Some [x y width height zoom] fun {$ Option} Read.Option == false end} then unit
         else {Adjoin {Adjoin Given Read} printcanvas(tkx:Left+Read.x tky:Top+Read.y tkwidth:Read.width tkheight:Read.height)}
         end
      end
   in
      {Run {CondSelect Message title 'Postscript Generation Options'} td({List.toTuple lr {Flatten Rows}}) _ Accept}
   end

   Boxes = boxes(color:ColourBox#[initialcolor] load:FileBox#[defaultextension filetypes initialdir initialfile]
                 save:FileBox#[defaultextension filetypes initialdir initialfile]
                 printcanvas:PrintBox#[canvas colormode fit height pageheight pagewidth pagex pagey region rotate width x y zoom])

   proc {Show Message}
      Box#Options = Boxes.{QTkValues.convert dialogbox 1 {Arity Boxes} {Label Message}}
   in
      for Option in {Arity Message} do
         if {Not {Member Option 1|title|Options}} then _ = {QTkValues.refuse qtk(badParameter Option {Label Message} Message)} end
      end
      {CondSelect Message 1 _} = {Box Message}
   end
end
