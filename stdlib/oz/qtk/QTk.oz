%% Windows from descriptions. The widgets are in the other modules of this folder.
functor
export Build Dialogbox Bell Clipboard NewFont NewImage NewImageLibrary LoadImageLibrary SaveImageLibrary BuildImageLibrary
   BuildMenu NewLook WInfo SetAssertLevel QTkDesc NewBuilder Flush
define
   %% `{QTk.build Description ?Window}`: a window of `td(...)` or `lr(...)`, which `{Window show}` shows.
   fun {Build Description} {{NewBuilder}.build Description} end

   %% `{QTk.newBuilder ?Builder}`: a record with a `build` of its own, `setAlias` and `defaultLook`.
   NewBuilder = QTkBuilder.newBuilder
   %% `{QTk.newLook ?Look}`: default options for widgets, which `{Look.set label(bg:red)}` adds to.
   NewLook = QTkBuilder.newLook
   %% `QTk.qTkDesc`: the feature at which an alias that is a class gives its description.
   QTkDesc = QTkBuilder.substitute
   %% `{QTk.dialogbox Box}`: asks for a file with `load($)` or `save($)`, or with `color($)` or `printcanvas($)`.
   Dialogbox = QTkDialogs.show
   %% `{QTk.buildMenu Description ?Menu}`: a menu for a `parent`, which `{Menu post(X Y)}` shows.
   BuildMenu = QTkMenus.build
   %% `{QTk.newFont Description ?Font}`: a font from `font(family:F size:N weight:W slant:S)`.
   NewFont = QTkFonts.make
   %% `{QTk.newImage Description ?Image}`: an image from `photo(file:Path)` or `bitmap(file:Path)`.
   NewImage = QTkImages.make
   %% `{QTk.newImageLibrary ?Library}`: an empty library: `newPhoto`, `newBitmap`, `get`, `getNames`, `remove`.
   NewImageLibrary = QTkImages.newLibrary
   %% `{QTk.saveImageLibrary Library Path}`: writes a library as a functor.
   SaveImageLibrary = QTkImages.saveLibrary
   %% `{QTk.loadImageLibrary Path ?Library}`: reads such a file.
   LoadImageLibrary = QTkImages.loadLibrary
   %% `{QTk.buildImageLibrary Contents ?Library}`: a library from the `buildLibrary` that such a functor exports.
   BuildImageLibrary = QTkImages.buildLibrary

   %% The node for what concerns the whole page.
   Page = {NewCell unit}
   proc {Order Name Details}
      if @Page == unit then Page := {New QTkCore.node init(page unit)} end
      {@Page draw(o(kind:page))}
      {@Page order(Name Details)}
   end

   %% `{QTk.bell}`: makes the page beep.
   proc {Bell} {Order bell nil} end

   Copied = {NewCell nil}

   %% `{QTk.clipboard Message}`: `clear`, `append(Text)` or `get($)`. The page copies the text where the browser lets it.
   proc {Clipboard Message}
      case Message
      of clear(...) then Copied := nil
      [] append(Text ...) then Copied := {VirtualString.toString @Copied#Text} {Order copy [text(@Copied)]}
      [] get(Text ...) then Text = @Copied
      else _ = {QTkValues.refuse qtk(badMethod {Label Message} clipboard Message)}
      end
   end

   %% `{QTk.wInfo Question ?Answer}`: what `winfo` tells of the screen, such as `screenwidth`.
   fun {WInfo Question}
      {QTkWidget.screen Question fun {$} {QTkCore.ask o(about:place) QTkWidget.nowhere} end}
   end

   %% `{QTk.setAssertLevel Widget Level}`: has no effect, since options are always checked.
   proc {SetAssertLevel _ _} skip end

   %% `{QTk.flush}`: lets other threads run. What has been set can be read at once, so there is nothing to wait for.
   proc {Flush} {Thread.preempt {Thread.this}} end
end
