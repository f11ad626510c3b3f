%% An engine takes queries in order, in a thread of its own, and tells its listeners what comes of them.
functor
export Engine Interface EvalExpression VirtualStringToValue
define
   Register = {NewName}
   Hear = {NewName}

   %% What the queries change.
   class State
      feat Tell Variables Switches
      attr Macros SavedSwitches:nil MaxErrors:17 BaseUrl:unit Fed:0

      meth init(Listener)
         self.Tell = Listener
         self.Variables = {NewDictionary}
         self.Switches = {Record.toDictionary switches(expression:false threadedqueries:true codegen:true)}
         Macros := {Native.predefinedMacros}
      end

      meth macroDefine(Text) Name = {VirtualString.toAtom Text} in Macros := Name|{List.subtract @Macros Name} end
      meth macroUndef(Text) Macros := {List.subtract @Macros {VirtualString.toAtom Text}} end
      meth getDefines($) {Sort @Macros Value.'<'} end

      meth setSwitch(Name IsOn) self.Switches.Name := IsOn end
      meth getSwitch(Name $) {Dictionary.condGet self.Switches Name false} end
      meth pushSwitches SavedSwitches := {Dictionary.entries self.Switches}|@SavedSwitches end
      meth popSwitches
         case @SavedSwitches of Saved|Older then
            SavedSwitches := Older
            {Dictionary.removeAll self.Switches}
            for Name#IsOn in Saved do self.Switches.Name := IsOn end
         else skip
         end
      end

      meth setMaxNumberOfErrors(Count) MaxErrors := Count end
      meth getMaxNumberOfErrors($) @MaxErrors end
      meth setBaseURL(Url) BaseUrl := Url end
      meth getBaseURL($) @BaseUrl end

      meth addToEnv(Name X) self.Variables.Name := X end
      meth removeFromEnv(Name) {Dictionary.remove self.Variables Name} end
      meth mergeEnv(Names) {Record.forAllInd Names proc {$ Name X} self.Variables.Name := X end} end
      meth putEnv(Names) {Dictionary.removeAll self.Variables} State,mergeEnv(Names) end
      meth getEnv($) {Adjoin {Native.baseEnvironment} {Dictionary.toRecord env self.Variables}} end
      meth lookupInEnv(Name ?X)
         Names = State,getEnv($)
      in
         if {HasFeature Names Name} then X = Names.Name else {Exception.raiseError compiler(undeclared Name)} end
      end

      meth ping(?Done Remark<=unit) Done = unit end

      meth feedVirtualString(Text Wanted<=unit)
         Fed := @Fed + 1
         State,Feed(if @BaseUrl == unit then '<query '#@Fed#'>' else @BaseUrl end Text Wanted)
      end

      meth feedFile(Path Wanted<=unit)
         case {Native.readSource Path}
         of text(Text) then State,Feed(Path Text Wanted)
         [] unreadable(Reason) then State,refuse(Reason)
         end
      end

      meth refuse(Reason)
         {self.Tell rejected(messages:[error(kind:'compile error' msg:{VirtualString.toAtom Reason} items:nil)]
                             text:'error: '#Reason#'\n\n')}
      end

      meth Feed(Name Text Wanted)
         Outcome = {Native.enter Name Text {Dictionary.entries self.Variables} @Macros self.Switches.expression}
      in
         Macros := Outcome.macros
         {self.Tell {AdjoinAt Outcome source Text}}
         if {Label Outcome} == accepted andthen self.Switches.codegen then
            State,mergeEnv(Outcome.declared)
            if {HasFeature Wanted result} andthen self.Switches.expression then thread [Wanted.result] = Outcome.result end end
            for Section in Outcome.sections do
               if self.Switches.threadedqueries then thread {Section} end else {Section} end
            end
         end
      end
   end

   %% `Compiler.engine`: a class: `init`, `enqueue(Query ?Id)` with one query or a list, `dequeue(Id)`, `clearQueue`.
   class Engine
      prop locking sited
      feat Own
      attr Queue:nil Issued:0 Worker:unit Listeners:nil

      meth init
         self.Own = {New State init(proc {$ News} for Listener in @Listeners do {Listener Hear(News)} end end)}
      end

      meth !Register(Listener) lock Listeners := Listener|@Listeners end end

      meth enqueue(Query ?Id<=_)
         lock
            if {IsList Query} then Id = {Map Query fun {$ One} Engine,enqueue(One $) end}
            else
               Id = Issued := @Issued + 1
               Queue := {Append @Queue [Id#Query]}
               Engine,Resume
            end
         end
      end

      meth dequeue(Id) lock Queue := {Filter @Queue fun {$ Other#_} Other \= Id end} end end
      meth clearQueue lock Queue := nil end end

      %% Ends the query that is running, and goes on with the next.
      meth interrupt
         lock
            case Worker := unit of unit then skip [] Running then {Thread.terminate Running} Engine,Resume end
         end
      end

      meth Resume
         if @Worker == unit then Started in
            Worker := Started
            thread Started = {Thread.this} Engine,Work end
         end
      end

      meth Work
         case lock case @Queue of nil then Worker := unit nil [] (_#Query)|Later then Queue := Later [Query] end end
         of [Query] then
            try {self.Own Query}
            catch Problem andthen {Not {IsKill Problem}} then {self.Own refuse({Native.describeException Problem})}
            end
            Engine,Work
         else skip
         end
      end
   end

   fun {IsKill Problem} case Problem of system(kernel(terminate) ...) then true else false end end

   %% `Compiler.interface`: a class: `init(Engine Verbose)`, `sync`, `hasErrors($)`, `getMessages($)`, `getVS($)`, `reset`.
   class Interface
      prop sited
      feat Watched
      attr IsVerbose IsOpen:true HasErrors:false Messages:nil Text:'' Source:''

      meth init(Speaker Verbose<=false)
         self.Watched = Speaker
         IsVerbose := Verbose
         {Speaker Register(self)}
      end

      meth !Hear(News)
         if @IsOpen then
            HasErrors := @HasErrors orelse {Label News} == rejected
            Messages := {Append @Messages News.messages}
            Text := @Text#News.text
            Source := {CondSelect News source @Source}
            if @IsVerbose \= false then {System.printError News.text} end
         end
      end

      meth sync {Wait {self.Watched enqueue(ping($))}} end
      meth hasErrors($) @HasErrors end
      meth getMessages($) @Messages end
      meth getVS($) @Text end
      meth getSource($) @Source end
      meth setVerbosity(Verbose) IsVerbose := Verbose end
      meth clear Messages := nil Text := '' end
      meth reset Interface,clear HasErrors := false end
      meth close IsOpen := false end
   end

   %% `{Compiler.evalExpression Text Environment ?Kill ?X}`: the value of an expression that may use a record's features.
   fun {EvalExpression Text Environment ?Kill}
      Outcome = {Native.enter '<expression>' Text {Record.toListInd Environment} {Native.predefinedMacros} true}
      Runner Result
      proc {Run}
         Runner = {Thread.this}
         Result = try
                     {ForAll Outcome.sections proc {$ Section} {Section} end}
                     value(Outcome.result.1)
                  catch Problem then raised(Problem)
                  end
      end
   in
      if {Label Outcome} == rejected then {Exception.raiseError compiler(evalExpression Text Outcome.messages)} end
      thread {Run} end
      proc {Kill} if {IsFree Result} then {Thread.injectException Runner interrupt} end end
      case Result of value(X) then X [] raised(Problem) then raise Problem end end
   end

   %% `{Compiler.virtualStringToValue Text ?X}`: the value of an expression in the base environment.
   fun {VirtualStringToValue Text} {EvalExpression Text env _} end
end
