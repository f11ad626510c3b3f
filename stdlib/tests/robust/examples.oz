%% Calls that give a value, for the builtins that plain arguments do not satisfy. `hostile.oz` inserts this.
%%
%% Outside the sandbox, whatever names a host, a port, a process or a command is `pinned`, and is never swapped.

fun {Set} {FS.var.bounds [1] [1#5]} end
fun {Digit} {FD.int 0#9} end
fun {Tree} {FT.term a(b:_)} end
fun {Base} {DF.new "a : b. X[g] :- X : b."} end
fun {OpenRecord} X in X^a = 1 X end
fun {Queens} {Stable proc {$ Xs} Xs = {FD.list 4 1#4} {FD.distinct Xs} {FD.distribute ff Xs} end} end
fun {Learning Then}
   Anchor = {Queens}
   Learner = {Native.startLearning Anchor 1 100}
in
   {Then Learner Anchor {Native.nextCandidate Learner Anchor}}
end

Harmless = [
   ['Native.access']#fun {$} [{New Thing init} a] end
   ['Native.assign' 'Native.exchange']#fun {$} [{New Thing init} a 1] end
   ['Native.exchangeAt']#fun {$} [{Record.toDictionary d(a:2)} a 1] end
   ['Functor.new']#fun {$} ['import' 'export' fun {$ _} 'export' end] end
   ['Value..']#fun {$} [f(a) 1] end
   ['Record.waitOr']#fun {$} [f(_ a)] end
   ['Native.awaitNeed']#fun {$} [[_ 1]] end
   ['Procedure.apply']#fun {$} [Abs [1 _]] end
   ['String.toInt']#fun {$} ["12"] end
   ['String.toFloat']#fun {$} ["1.5"] end
   ['Cell.exchange']#fun {$} [{NewCell 0} _ 1] end
   ['Array.exchange']#fun {$} [{NewArray 1 2 0} 1 _ 1] end
   ['Port.new' 'WeakDictionary.new']#fun {$} [_] end
   ['Native.queueForLock']#fun {$} [{NewLock} _ _] end
   ['Class.getAttr']#fun {$} [Thing a] end
   ['Thread.setPriority']#fun {$} [{Sleeper} high] end
   ['Thread.setThisPriority']#fun {$} [low] end
   ['BitArray.fromList']#fun {$} [[1 70]] end
   ['Property.get']#fun {$} ['print.depth'] end
   ['Pickle.unpack']#fun {$} [{Pickle.pack [Thing 1]}] end
   ['Native.addNode']#fun {$} [1 0 'choice' {Choices}] end
   ['Native.nextCandidate']#fun {$} {Learning fun {$ Learner Anchor _} [Learner Anchor] end} end
   ['Native.tellCandidate']#fun {$} {Learning fun {$ Learner Anchor Count} [Learner {Space.clone Anchor} 0 Count] end} end
   ['Native.excludeCandidate']#fun {$} {Learning fun {$ Learner _ Count} [Learner Count] end} end
   ['Native.absorbBound']#fun {$} {Learning fun {$ Learner Anchor _} [Learner Anchor {Space.clone Anchor}] end} end
   ['RecordC.tell']#fun {$} [f {OpenRecord}] end
   ['RecordC.tellSize']#fun {$} [f 2 {OpenRecord}] end
   ['RecordC.tellArity']#fun {$} [[a b] {OpenRecord}] end
   ['RecordC.^']#fun {$} [{OpenRecord} b 1] end
   ['Native.awaitFeaturesSince' 'Native.awaitFeatures']#fun {$} [{OpenRecord} 0 [1]] end
   ['Psi.tell']#fun {$} [{Sorts} b _] end
   ['Psi.term']#fun {$} [{Sorts} b(f:1)] end
   ['Psi.glb']#fun {$} [{Sorts} b c] end
   ['Psi.reflect']#fun {$} Made = {Sorts} in [Made {Psi.term Made b}] end
   ['FT.leq' 'FT.compatible']#fun {$} [{Tree} {Tree}] end
   ['FT.label']#fun {$} [{Tree} a] end
   ['FT.feature']#fun {$} [{Tree} c _] end
   ['FT.finite' 'FT.least']#fun {$} [{Tree}] end
   ['DF.new']#fun {$} ["a : b."] end
   ['DF.tell']#fun {$} [{Base} "c : b."] end
   ['DF.query' 'DF.ask']#fun {$} [{Base} "X : b"] end
   ['FD.reflect.nextLarger' 'FD.reflect.nextSmaller']#fun {$} [{Digit} 4] end
   ['Native.distribute']#fun {$} [naive min [1 2]] end
   ['FD.distance']#fun {$} [{Digit} {Digit} '>:' {Digit}] end
   ['FD.reified.distance']#fun {$} [{Digit} {Digit} '>:' {Digit} _] end
   ['FD.reified.card']#fun {$} [1 {FD.list 3 0#1} 2 _] end
   ['Propagate.impose']#fun {$} ['=:'(sum(value({Digit}) value(2)) value({Digit}))] end
   ['Propagate.reify']#fun {$} ['=:'(sum(value({Digit}) value(2)) value({Digit})) _] end
   ['FD.less' 'FD.greater']#fun {$} {Digits 2} end
   ['FD.plus' 'FD.minus' 'FD.plusD' 'FD.minusD']#fun {$} {Digits 3} end
   ['FD.modI' 'FD.modD']#fun {$} [{Digit} 3 {Digit}] end
   ['FD.nega']#fun {$} {FD.list 2 0#1} end
   ['FD.exor']#fun {$} {FD.list 3 0#1} end
   ['FD.atMost' 'FD.atLeast' 'FD.exactly']#fun {$} [{Digit} {Digits 3} 2] end
   ['FD.element']#fun {$} [{Digit} [3 1 4] {Digit}] end
   ['FD.table']#fun {$} [{Digits 2} [[1 2] [3 4]]] end
   ['FD.disjoint' 'Schedule.disjoint']#fun {$} [{Digit} 2 {Digit} 3] end
   ['FD.disjointC']#fun {$} [{Digit} 2 {Digit} 3 _] end
   ['FS.include' 'FS.exclude' 'Native.isInKnown']#fun {$} [2 {Set}] end
   ['Native.isIn']#fun {$} [1 {Set}] end
   ['FS.cardRange']#fun {$} [1 3 {Set}] end
   ['FS.compl' 'FS.disjoint']#fun {$} [{Set} {FS.var.decl}] end
   ['FS.complIn' 'FS.diff']#fun {$} [{Set} {FS.var.decl} {FS.var.decl}] end
   ['FS.intersectN' 'FS.unionN' 'FS.partition']#fun {$} [[{Set} {FS.var.decl}] {Set}] end
   ['FS.int.match']#fun {$} [{Set} {Digits 2}] end
   ['Native.setBounds']#fun {$} [[1] [1#3] {Set}] end
   ['Native.showSet']#fun {$} [{FS.value.make [1#3]}] end
   ['Native.member']#fun {$} [{Digit} {Set} _] end
   ['Native.awaitElements']#fun {$} [{Set} true {FS.value.make nil}] end
   ['OS.randLimits']#fun {$} [_ _] end
   ['OS.fileDesc']#fun {$} ['STDERR_FILENO'] end
   ['VM.identForPort']#fun {$} [{VM.getPort {VM.current}}] end
   ['VM.kill' 'VM.monitor']#fun {$} [{VM.new functor define skip end}] end
   ['Native.finishMap']#fun {$} Job#Done = {Native.startMap {Native.packCopy Abs} [{Native.packCopy [1]}]} in {Wait Done} [Job] end
   ['Native.draw']#fun {$} [1 o(text:text("a") image:{Photo} content:{Text} items:[o(x:1.5)])] end
   ['Native.encodePhoto']#fun {$} [{Photo} gif] end
   ['Native.copyPhoto']#fun {$} [{Photo} (0#0)#(2#2) {Photo} (0#0)#(2#1) ~1#1 2#1] end
   ['Native.searchText']#fun {$} [{Text} "t[a-z]" true false] end]

fun {File}
   Made = {OS.open f ['O_RDWR' 'O_CREAT'] ['S_IRUSR' 'S_IWUSR']}
in
   _ = {OS.write Made "some text"} _ = {OS.lSeek Made 0 'SEEK_SET'} Made
end
fun {Folder} try {OS.mkDir d ['S_IRUSR' 'S_IWUSR' 'S_IXUSR']} catch system(os(...) ...) then skip end d end
fun {Saved} {Pickle.save functor export Script define fun {Script} 1 end end 'p.ozf'} 'p.ozf' end
fun {Searching} Job#Done = {Native.startParallel one {Saved} 1} in {Wait Done} Job end
Here = "127.0.0.1"
fun {Socket Type} {OS.socket 'PF_INET' Type ip} end
fun {Bound Type} Made = {Socket Type} in {OS.bind Made 0} Made end
fun {Listening} Made = {Bound 'SOCK_STREAM'} in {OS.listen Made 1} Made end
fun {Calling Server} Made = {Socket 'SOCK_STREAM'} in {Native.startConnect Made Here {OS.getSockName Server}} Made end
fun {Called} Server = {Listening} in _ = {Calling Server} Server end
fun {Connected} Made = {Calling {Listening}} in {Native.finishConnect Made} Made end

Worldly = [
   ['OS.tmpnam' 'OS.getCWD' 'OS.uName' 'OS.getPID']#fun {$} nil end
   ['Native.readSource' 'Native.loadFunctor' 'Native.loadPickle' 'Native.readPhoto' 'OS.stat' 'OS.unlink']#fun {$} [{Saved}] end
   ['Pickle.save']#fun {$} [[1 a] p] end
   ['Pickle.saveCompressed']#fun {$} [[1 a] p 9] end
   ['Pickle.saveWithHeader']#fun {$} [[1 a] p "head" 9] end
   ['Native.startParallel']#fun {$} [all {Saved} pinned(1)] end
   ['Native.stopParallel' 'Native.finishParallel']#fun {$} [{Searching}] end
   ['OS.rmDir' 'OS.chDir' 'OS.getDir']#fun {$} [{Folder}] end
   ['OS.mkDir']#fun {$} [e ['S_IRUSR' 'S_IWUSR' 'S_IXUSR']] end
   ['OS.getEnv']#fun {$} ['PATH'] end
   ['OS.putEnv']#fun {$} [a b] end
   ['OS.open']#fun {$} [g ['O_RDWR' 'O_CREAT'] ['S_IRUSR' 'S_IWUSR']] end
   ['OS.lSeek']#fun {$} [{File} 2 'SEEK_CUR'] end
   ['OS.readSelect']#fun {$} [{File}] end
   ['Native.read']#fun {$} [{File} 4 nil] end
   ['Native.write']#fun {$} [{File} {ByteString.make "abc"} 1] end
   ['Native.shell']#fun {$} [pinned("exit 0")] end
   ['Native.pipe']#fun {$} [pinned("echo") ["a"]] end
   ['OS.kill']#fun {$} [pinned({Native.pipe "cat" nil}.1) 'SIGTERM'] end
   ['OS.socket']#fun {$} ['PF_INET' 'SOCK_DGRAM' ip] end
   ['OS.bind']#fun {$} [{Socket 'SOCK_STREAM'} pinned(0)] end
   ['OS.listen']#fun {$} [{Bound 'SOCK_STREAM'} 1] end
   ['OS.getSockName' 'OS.acceptSelect' 'Native.accept']#fun {$} [{Called}] end
   ['OS.shutDown']#fun {$} [{Connected} 1] end
   ['OS.getHostByName']#fun {$} [pinned(Here)] end
   ['OS.getServByName']#fun {$} [ssh tcp] end
   ['Native.startConnect']#fun {$} [{Socket 'SOCK_STREAM'} pinned(Here) pinned({OS.getSockName {Listening}})] end
   ['Native.finishConnect']#fun {$} [{Calling {Listening}}] end
   ['Native.sendTo']#fun {$}
      [{Socket 'SOCK_DGRAM'} {ByteString.make "abc"} pinned(Here) pinned({OS.getSockName {Bound 'SOCK_DGRAM'}})]
   end
   ['Native.receive']#fun {$} Made = {Bound 'SOCK_DGRAM'} in
      _ = {Native.sendTo Made {ByteString.make "abc"} Here {OS.getSockName Made}}
      [Made 2 ['MSG_PEEK']]
   end]

%% For each of those builtins, whether it needs to be outside the sandbox, and what makes its arguments.
Table = {List.toRecord table for IsWorldly#Rows in [false#Harmless true#Worldly] collect:Add do
                                for Names#Make in Rows do for Name in Names do {Add Name#(IsWorldly#Make)} end end
                             end}
Examples = {Record.toListInd {Record.map Table fun {$ IsWorldly#_} IsWorldly end}}
