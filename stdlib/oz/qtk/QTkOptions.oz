%% The options of widgets and items. A name has one type wherever it occurs, unless a class says otherwise.
functor
export Table Default Synonym Common Focusable Captioned Pressable Editable Scrollable Framed
define
   Reliefs = [flat raised sunken ridge solid groove]
   Anchors = [center n ne e se s sw w nw]
   States = [normal active disabled]

   ByType = [
      action#[action actionh onCreation]
      any#['class' client colormap container exportselection focusmodel grid group handle hidden iconbitmap
           iconmask iconposition iconwindow look menu return setgrid tabs tags transient visual window]
      bitmap#[bitmap bgstipple disabledbitmap fgstipple highlightbitmap outlinestipple selectbitmap stipple]
      bool#[buttontakefocus columnbreak confine hidemargin indicatoron isOn jump lrscrollbar overrideredirect overstrike
            showvalue smooth stretch takefocus tdscrollbar tearoff]
      colour#[activebackground activeforeground background buttonactivebackground buttonactiveforeground buttonbackground
              buttondisabledforeground buttonforeground buttonhighlightbackground buttonhighlightcolor disabledbackground
              disabledforeground fill foreground highlightbackground highlightcolor highlightforeground insertbackground
              outline selectbackground selectcolor selectforeground throughcolor troughcolor]
      cursor#[cursor]
      distance#[activeborderwidth borderwidth buttonhighlightthickness disabledborderwidth elementborderwidth height
                highlightborderwidth highlightthickness insertborderwidth insertwidth ipadx ipady length lmargin1 lmargin2
                minsize offset pad padx pady rmargin scrollwidth selectborderwidth sliderlength spacing1 spacing2 spacing3
                width wraplength xscrollincrement yscrollincrement]
      distances#[arrowshape dash scrollregion]
      feature#[feature]
      font#[font]
      glue#[glue sticky]
      image#[disabledimage highlightimage image selectimage]
      integer#[aspect column columnspan digits insertofftime insertontime max min repeatdelay repeatinterval row rowspan
               splinesteps underline weight]
      measures#[geometry maxsize resizable]
      number#[bigincrement closeenough extent 'from' resolution start tickinterval to value]
      text#[iconname key label show text title tooltips]
      Anchors#[anchor]
      Reliefs#[activerelief disabledrelief highlightrelief relief selectrelief sliderrelief]
      States#[buttondefault default disabledstate state]
      [baseline top center bottom]#[align]
      [below above left right flush]#[direction]
      [browse single multiple extended]#[selectmode]
      [butt projecting round]#[capstyle]
      [char word none]#[wrap]
      [left center right]#[justify]
      [miter bevel round]#[joinstyle]
      [none first last both]#[arrow]
      [pieslice chord arc]#[style]]

   Types = {List.toRecord types {FoldR ByType fun {$ Type#Names Others}
      {Append {Map Names fun {$ Name} Name#Type end} Others}
   end nil}}

   %% A record of types, from nested lists of names and of `Name#Type`. Later ones win.
   fun {Table Options}
      {AdjoinList options {Map {Flatten Options} fun {$ Option} case Option of _#_ then Option else Option#Types.Option end end}}
   end

   Defaults = defaults(background:c(240 241 244) foreground:black aspect:150 underline:~1 extent:90 to:100 resolution:1
                       closeenough:1.0 confine:true showvalue:true indicatoron:true max:100 min:1)

   %% What `get` gives for an option that has not been set.
   fun {Default Option Type}
      if {HasFeature Defaults Option} then Defaults.Option
      elsecase Type of First|_ then First
      [] bool then false
      [] distance then 0
      [] integer then 0
      [] number then 0
      else nil
      end
   end

   fun {Synonym Option} {CondSelect synonyms(bg:background fg:foreground bd:borderwidth) Option Option} end

   Common = [background borderwidth cursor feature glue handle hidden look onCreation padx pady relief tooltips]
   Focusable = [Common highlightbackground highlightcolor highlightthickness takefocus]
   Captioned = [Focusable activebackground activeforeground anchor bitmap disabledforeground font foreground height image
                ipadx ipady justify return state text underline width wraplength]
   Pressable = [Captioned action actionh]
   Scrollable = [lrscrollbar scrollwidth tdscrollbar]
   Editable = [Focusable action actionh exportselection font foreground insertbackground insertborderwidth insertofftime
               insertontime insertwidth return selectbackground selectborderwidth selectforeground state width]
   Framed = [Focusable 'class' colormap container font height title visual width]
end
