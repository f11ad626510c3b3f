%% From descriptions to widgets, with looks and aliases.
functor
export NewBuilder NewLook Substitute
define
   Classes = classes(
      button:QTkControls.button canvas:QTkCanvas.canvas checkbutton:QTkControls.toggle dropdownlistbox:QTkLists.listbox
      entry:QTkEntries.entry grid:QTkFrames.grid label:QTkControls.caption listbox:QTkLists.listbox lr:QTkFrames.frame
      lrline:QTkFrames.gap lrrubberframe:QTkFrames.rubberframe lrscale:QTkControls.scale lrscrollbar:QTkControls.scrollbar
      lrspace:QTkFrames.gap menubutton:QTkMenus.menubutton message:QTkControls.caption numberentry:QTkEntries.numberentry
      panel:QTkFrames.panel placeholder:QTkFrames.placeholder radiobutton:QTkControls.toggle
      scrollframe:QTkFrames.scrollframe tbbutton:QTkControls.button tbcheckbutton:QTkControls.toggle
      tbradiobutton:QTkControls.toggle td:QTkFrames.frame tdline:QTkFrames.gap tdrubberframe:QTkFrames.rubberframe
      tdscale:QTkControls.scale tdscrollbar:QTkControls.scrollbar tdspace:QTkFrames.gap text:QTkText.text)

   %% The feature at which an alias that is a class says what stands for it.
   Substitute = {NewName}

   fun {Spelled Description}
      {FoldL [bg fg bd] fun {$ Known Short}
         if {HasFeature Known Short} then {AdjoinAt {Record.subtract Known Short} {QTkOptions.synonym Short} Known.Short}
         else Known
         end
      end Description}
   end

   fun {Over Defaults Description} {Adjoin {Spelled Defaults} {Spelled Description}} end

   fun {NewLook}
      Defaults = {NewDictionary}
   in
      look(set:proc {$ Description} Defaults.{Label Description} := Description end
           get:fun {$ Kind} {Dictionary.condGet Defaults Kind Kind} end)
   end

   fun {Expansion Alias}
      if {IsProcedure Alias} then Alias
      elseif {IsClass Alias} then
         fun {$ Description}
            Replacement
            Instance = {New Alias {AdjoinAt {Record.subtractList Description [handle feature]} Substitute Replacement}}
         in
            {CondSelect Description handle _} = Instance
            Replacement
         end
      elseif {IsRecord Alias} then fun {$ Description} {Adjoin {Over Alias Description} {Label Alias}} end
      else {QTkValues.complain alias 'an alias is a description, a function or a class' Alias}
      end
   end

   fun {NewBuilder}
      Aliases = {NewDictionary}
      DefaultLook = {NewLook}

      fun {Make Given Context}
         if {Not {IsRecord Given}} then {QTkValues.refuse qtk(badWidget Given)}
         elseif {Dictionary.member Aliases {Label Given}} then {Make {Aliases.{Label Given} Given} Context}
         elseif {Not {HasFeature Classes {Label Given}}} then {QTkValues.refuse qtk(badWidget {Label Given})}
         else
            Kind = {Label Given}
            Look = case {CondSelect Given look Context.look} of unit then DefaultLook
                   [] Own andthen {IsRecord Own} andthen {HasFeature Own get} then Own
                   [] Other then {QTkValues.refuse qtk(typeError look Kind 'a look from `QTk.newLook`' Other)}
                   end
            Template = if Context.window \= unit then Classes.Kind
                       elseif Kind == td orelse Kind == lr then QTkWindow.window
                       else {QTkValues.complain Kind 'a window is described by `td(...)` or `lr(...)`' Given}
                       end
         in
            {New Template init({Over {Look.get Kind} Given} {AdjoinAt Context look Look})}
         end
      end

      fun {Build Description}
         Window = {Make Description context(window:unit parent:unit look:unit make:Make)}
      in
         {Window announce}
         {Window handle($)}
      end
   in
      builder(build:Build defaultLook:DefaultLook
              setAlias:proc {$ Name Alias} Aliases.Name := {Expansion Alias} end
              unSetAlias:proc {$ Name} {Dictionary.remove Aliases Name} end
              getAlias:fun {$ Name} Aliases.Name end
              getAliasList:fun {$} {Sort {Dictionary.keys Aliases} Value.'<'} end
              getWidgetList:fun {$} {Arity Classes} end)
   end
end
