%% A window: a frame with a title, and with the one thread that runs the actions of all its widgets in turn.
functor
export Window
define
   Frame = QTkFrames.frame

   class Window from Frame
      feat options:{QTkOptions.table [QTkOptions.framed action actionh aspect#measures client focusmodel geometry grid group
                                      iconbitmap iconmask iconname iconposition iconwindow maxsize menu minsize#measures
                                      overrideredirect resizable return transient]}
           %% The radio button of each group that is on.
           groups Actions Closed
      attr Promises:nil IsShown:false Acting:unit Bar:unit

      meth drawnAs($) window end

      meth start(_)
         Stream
      in
         self.groups = {NewDictionary}
         self.Actions = {NewPort Stream}
         {self keep(action toplevel#close)}
         thread Window,Run(Stream) end
      end

      %% An action that raises ends its thread as ever, and another takes over.
      meth Run(Stream)
         case Stream of Source#Action#Arguments|Later andthen {Not @isGone} then IsDone in
            Acting := Source
            try {Source perform(Action Arguments)} IsDone = true
            finally
               Acting := unit
               if {Not {IsDet IsDone}} then thread Window,Run(Later) end end
            end
            Window,Run(Later)
         else skip
         end
      end

      meth enqueue(Source Action Arguments) if {Not @isGone} then {Send self.Actions Source#Action#Arguments} end end
      meth promise(Source Result) Others in Others = Promises := Source#Result|Others end
      meth isActing(Source $) @Acting == Source end
      meth isShown($) @IsShown end
      meth result($) @Acting == self end

      %% Waiting must not keep others from the window.
      meth serve(Message)
         case Message
         of wait then {Wait self.Closed}
         [] show(wait:Waits ...) then
            Frame,serve({Record.subtract Message wait})
            if Waits then {Wait self.Closed} end
         else Frame,serve(Message)
         end
      end

      meth Appear(Does)
         if (IsShown := Does) \= Does then {Native.countShown Does} end
         {self draw(o(isShown:Does))}
      end

      meth show(modal:IsModal<=false)
         if {Not @isGone} then
            if IsModal then {self setGrab} end
            Window,Appear(true)
         end
      end

      meth hide
         {self releaseGrab}
         Window,Appear(false)
      end

      meth iconify {self draw(o(isFolded:true))} end
      meth deiconify {self draw(o(isFolded:false))} Window,show end

      meth close
         if {Not @isGone} then
            Results = {Map {Reverse Promises := nil} fun {$ Source#Result} Result#{Source result($)} end}
         in
            {self destroy}
            for Result#X in Results do Result = X end
         end
      end

      meth destroy
         Window,hide
         Frame,destroy
         {Send self.Actions closed}
         self.Closed = unit
      end

      meth change(Option X)
         case Option
         of menu then
            if @Bar \= unit then {self drop(Bar := unit)} end
            Bar := {QTkMenus.attach self X}
         [] geometry then Frame,change(geometry {Adjoin {self given(geometry geometry $)} X})
         else Frame,change(Option X)
         end
      end

      meth read(Option $)
         if Option == geometry then
            {Adjoin {QTkWidget.screen geometry fun {$} {self measure($)} end}
                    if {Native.isOnPage} then geometry else {self given(geometry geometry $)} end}
         else Frame,read(Option $)
         end
      end

      meth input(Event)
         case Event of o(isFolded:IsFolded ...) then {self draw(o(isFolded:IsFolded == true))} else {self act} end
      end
   end
end
