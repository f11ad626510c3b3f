%% Finding a file along a list of handlers. A handler is a function from a URL to where it may be, or to `unit`.
functor
export Make makeResolver:Make GetHandlers SetHandlers AddHandler Trace Expand Handler pickle:Pickles Localize open:OpenUrl Load
define
   IsTraced = {NewCell false}

   %% `{Resolve.trace.get ?Bool}`: whether each attempt is reported on standard error.
   %% `{Resolve.trace.set Bool}`: turns that on or off.
   Trace = trace(get:fun {$} @IsTraced end set:proc {$ Does} IsTraced := Does end)

   %% `{Resolve.expand Url ?Whole}`: a URL with a leading `~`, `.` or `..` spelled out.
   fun {Expand X}
      Url = {URL.make X}
      fun {Within Folder Path} {URL.resolve {URL.toBase Folder} {AdjoinAt Url path Path}} end
   in
      if {CondSelect Url scheme unit} \= unit orelse {CondSelect Url absolute false} then Url
      elsecase {CondSelect Url path nil}
      of "~"|Rest then {Within {Property.get 'user.home'} Rest}
      [] First|_ andthen (First == "." orelse First == "..") then {Within {OS.getCWD} Url.path}
      else Url
      end
   end

   fun {Below Place Relative} {URL.resolve {URL.toBase {Expand Place}} Relative} end

   %% The values of the pattern's `?{Name}` with which it is a text, or `false`.
   fun {Match Pattern Text}
      case Pattern#Text
      of nil#nil then nil
      [] (&?|&{|Rest)#_ then Name Later in
         {String.token Rest &} Name Later}
         for Size in 0..{Length Text} return:Found default:false do
            case {Match Later {List.drop Text Size}} of false then skip [] Values then {Found Name#{List.take Text Size}|Values} end
         end
      [] (Character|Rest)#(Character|Later) then {Match Rest Later}
      else false
      end
   end

   fun {ByPattern Pattern Replacement}
      fun {$ Url}
         case {Match {VirtualString.toString Pattern} {URL.toString Url}} of false then unit
         [] Values then
            {FoldL Values fun {$ Text Name#Value} {StdString.replace Text {VirtualString.toString '?{'#Name#'}'} Value} end
             {VirtualString.toString Replacement}}
         end
      end
   end

   %% `{Resolve.handler.default Url ?Place}`: the handler that takes a URL as it is.
   %% `{Resolve.handler.all Folder ?Handler}`: one that looks for a URL's last segment in a folder.
   %% `{Resolve.handler.root Folder ?Handler}`: one that looks for a relative path in a folder.
   %% `{Resolve.handler.cache Folder ?Handler}`: one that looks for a whole URL, as a path, in a folder.
   %% `{Resolve.handler.prefix Old New ?Handler}`: one that replaces the start of a URL.
   %% `{Resolve.handler.pattern Pattern New ?Handler}`: one that rewrites a URL, where `?{x}` stands for any text.
   Handler = handler(
      default:fun {$ Url} Url end
      all:fun {$ Place} fun {$ Url} if Url.path == nil then unit else {Below Place url(path:[{List.last Url.path}])} end end end
      root:fun {$ Place} fun {$ Url} if {URL.isRelative Url} then {Below Place Url} else unit end end end
      cache:fun {$ Place}
               fun {$ Url} if Url.scheme == unit then unit else {Below Place {URL.toVirtualStringExtended Url how(cache:true)}} end end
            end
      prefix:fun {$ Old New} {ByPattern Old#'?{rest}' New#'?{rest}'} end
      pattern:ByPattern)

   %% Cuts a text at each separator that no backslash stands before.
   fun {Split Text Separators}
      case Text of nil then [nil]
      [] &\\|Escaped|Rest then First|Others = {Split Rest Separators} in (&\\|Escaped|First)|Others
      [] Character|Rest andthen {Member Character Separators} then nil|{Split Rest Separators}
      [] Character|Rest then First|Others = {Split Rest Separators} in (Character|First)|Others
      end
   end

   fun {Unescaped Text}
      case Text of nil then nil [] &\\|Escaped|Rest then Escaped|{Unescaped Rest} [] Character|Rest then Character|{Unescaped Rest} end
   end

   fun {Handlers Methods}
      case Methods
      of nil then [Handler.default]
      [] ["="] then nil
      [] nil|Later then {Handlers Later}
      [] Method|Later then
         case {Map {Split Method "="} Unescaped}
         of [Place] then {Handler.root Place}
         [] [Kind Place] andthen {Member Kind ["all" "root" "cache"]} then {Handler.{StringToAtom Kind} Place}
         [] [Kind Old New] andthen {Member Kind ["prefix" "pattern"]} then {Handler.{StringToAtom Kind} Old New}
         else raise {Exception.system url(method {StringToAtom Method})} end
         end|{Handlers Later}
      end
   end

   %% `{Resolve.make Name Spec ?Resolver}`: `localize`, `open` and `load` along `init(Handlers)`, `vs(Text)` or `env(Name)`.
   %% `{Resolve.makeResolver Name Spec ?Resolver}`: the same.
   fun {Make Name Spec}
      fun {Read Text} {Handlers {Split {VirtualString.toString Text} ":;"}} end
      Known = {NewCell case Spec of init(Given) then Given
                       [] vs(Text) then {Read Text}
                       [] env(Variable ...) then {Read case {OS.getEnv Variable} of false then {CondSelect Spec 2 nil} [] Text then Text end}
                       end}
      fun {Find Action X}
         Url = {Adjoin {URL.make nil} {URL.make X}}
      in
         for Each in @Known return:Found default:unit do
            case {Each Url} of unit then skip
            [] Place then Path = {VirtualString.toAtom {URL.toVirtualStringExtended {Expand Place} how(raw:true)}} in
               if @IsTraced then {System.showError '['#Name#'] '#Action#' '#Path} end
               if {StdPath.exists {Native.resolveUrl '' Path}} then {Found {Native.resolveUrl '' Path}} end
            end
         end
      end
      fun {Located Action X}
         case {Find Action X} of unit then {Exception.raiseError url(Action {URL.toAtom X})} unit [] Path then Path end
      end
   in
      resolver(getHandlers:fun {$} @Known end
               setHandlers:proc {$ New} Known := New end
               addHandler:proc {$ Where}
                             Old New
                          in
                             Old = Known := New
                             New = case Where of front(Added) then Added|Old [] back(Added) then {Append Old [Added]} end
                          end
               localize:fun {$ X} old({Located localize X}) end
               open:fun {$ X} {OS.open {Located open X} ['O_RDONLY'] nil} end
               load:fun {$ X} {Pickle.load {Located load X}} end
               native:fun {$ X} {Module.link [{URL.toVirtualString X}#'{native}']}.1 end)
   end

   %% `Resolve.pickle`: the resolver that the members `localize`, `open` and `load` use. Imports and `Pickle.load` do not.
   Pickles = {Make load init([Handler.default])}
   %% `{Resolve.localize Url ?Found}`: `old(Path)`, with the file that a URL names.
   Localize = Pickles.localize
   %% `{Resolve.open Url ?Descriptor}`: opens that file for reading.
   OpenUrl = Pickles.open
   %% `{Resolve.load Url ?X}`: the value of the pickle in that file.
   Load = Pickles.load
   %% `{Resolve.getHandlers ?Handlers}`: the handlers of that resolver.
   GetHandlers = Pickles.getHandlers
   %% `{Resolve.setHandlers Handlers}`: replaces them.
   SetHandlers = Pickles.setHandlers
   %% `{Resolve.addHandler Where}`: adds one, with `front(Handler)` or `back(Handler)`.
   AddHandler = Pickles.addHandler
end
