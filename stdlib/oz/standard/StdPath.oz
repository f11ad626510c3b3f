%% `x-oz://system/os/Path.ozf`: paths as objects, and functions of their texts.
functor
export Make Is 'class':Path ToString ToAtom length:Size IsAbsolute IsRelative Dirname Basename Exists Stat IsDir IsFile
   size:Bytes Mtime resolve:Joined Getcwd Mkdir Mkdirs IsRoot Readdir Extension DropExtension AddExtension MaybeAddPlatform Rmdir
define
   Parts = {NewName}

   class Path
      feat !Parts

      meth init(Text windows:IsWindows<={StdShell.isWindows} exact:IsExact<=false)
         Slashed = {Map {VirtualString.toString Text} fun {$ Code} if IsWindows andthen Code == &\\ then &/ else Code end end}
         Drive#Rest = case Slashed of Letter|&:|Later andthen IsWindows then [Letter &:]#Later else nil#Slashed end
      in
         self.Parts = path(drive:Drive isAbsolute:{List.isPrefix "/" Rest} isFolder:{List.isPrefix "/" {Reverse Rest}}
                           names:{Filter {String.tokens Rest &/} fun {$ Name} Name \= nil end} isWindows:IsWindows isExact:IsExact)
      end

      meth initFromRecord(Given) self.Parts = Given end
      meth newFromRecord(Given $) {New Path initFromRecord(Given)} end
      meth With(Changes $) {self newFromRecord({Adjoin self.Parts Changes} $)} end

      meth new(Text $ windows:IsWindows<={StdShell.isWindows} exact:IsExact<=false)
         {self newFromRecord({New Path init(Text windows:IsWindows exact:IsExact)}.Parts $)}
      end

      meth toString($)
         path(drive:Drive isAbsolute:IsRooted isFolder:IsFolder names:Names isExact:IsExact ...) = self.Parts
      in
         {VirtualString.toString Drive#if IsRooted then '/' else nil end#case Names of nil then nil
            [] First|Others then {FoldL Others fun {$ Text Name} Text#'/'#Name end First}#if IsFolder andthen IsExact then '/' else nil end
            end}
      end

      meth toAtom($) {StringToAtom Path,toString($)} end
      meth length($) {Length Path,toString($)} end
      meth isAbsolute($) self.Parts.isAbsolute end
      meth isRelative($) {Not self.Parts.isAbsolute} end
      meth isRoot($) self.Parts.isAbsolute andthen self.Parts.names == nil end
      meth isDir2($) self.Parts.isFolder end
      meth isFile2($) {Not self.Parts.isFolder} end

      meth Above($) {List.take self.Parts.names {Length self.Parts.names}-1} end
      meth basenameString($) if self.Parts.names == nil then nil else {List.last self.Parts.names} end end
      meth dirname($) Path,With(path(names:Path,Above($) isFolder:true) $) end
      meth dirnameString($) {Path,dirname($) toString($)} end
      meth basename($) Path,With(path(drive:nil isAbsolute:false names:{List.drop self.Parts.names {Length Path,Above($)}}) $) end
      meth Renamed(Name $) Path,With(path(names:{Append Path,Above($) [{VirtualString.toString Name}]}) $) end

      meth resolve(Given $)
         Other = if {Is Given} then Given else {self new(Given $ windows:self.Parts.isWindows)} end.Parts
      in
         Path,With(if Other.isAbsolute then Other else path(names:{Append self.Parts.names Other.names} isFolder:Other.isFolder) end $)
      end

      meth extension($)
         case {Reverse {StdString.split Path,basenameString($) "."}} of Last|_|_ then Last else unit end
      end

      meth dropExtension($)
         Name = Path,basenameString($)
      in
         case Path,extension($) of unit then self [] Ending then Path,Renamed({List.take Name {Length Name}-{Length Ending}-1} $) end
      end

      meth addExtension(Ending $) Path,Renamed(Path,basenameString($)#'.'#Ending $) end

      meth maybeAddPlatform($)
         if Path,extension($) == "so" then Path,Renamed(Path,basenameString($)#'-'#{Property.get 'platform.name'} $) else self end
      end

      meth stat($) {OS.stat Path,toString($)} end
      meth Type($) try (Path,stat($)).type catch system(os(...) ...) then unit end end
      meth exists($) Path,Type($) \= unit end
      meth isDir($) Path,Type($) == dir end
      meth isFile($) Path,Type($) == reg end
      meth size($) (Path,stat($)).size end
      meth mtime($) (Path,stat($)).mtime end
      meth getcwd($) {self new({OS.getCWD} $)} end
      meth rmdir {OS.rmDir Path,toString($)} end
      meth makeExecutable
         if {Not {StdShell.isWindows}} then {StdShell.executeProgram [chmod '+x' '--' Path,toString($)]} end
      end

      meth mkdir(Mode<=['S_IRUSR' 'S_IWUSR' 'S_IXUSR' 'S_IRGRP' 'S_IXGRP' 'S_IROTH' 'S_IXOTH'])
         {OS.mkDir Path,toString($) Mode}
      end

      meth mkdirs
         if self.Parts.names \= nil andthen {Not Path,exists($)} then {Path,dirname($) mkdirs} Path,mkdir end
      end

      meth readdir($)
         {Map {Filter {OS.getDir Path,toString($)} fun {$ Name} Name \= "." andthen Name \= ".." end} fun {$ Name} Path,resolve(Name $) end}
      end
   end

   fun {Is X} {IsObject X} andthen {HasFeature X Parts} end
   fun {Make X} if {Is X} then X else {New Path init(X)} end end
   fun {ToString X} {{Make X} toString($)} end

   fun {Asker Name} fun {$ X} {{Make X} Name($)} end end
   [ToAtom Size IsAbsolute IsRelative Exists Stat IsDir IsFile Bytes Mtime IsRoot Extension] =
      {Map [toAtom length isAbsolute isRelative exists stat isDir isFile size mtime isRoot extension] Asker}
   [Dirname Basename DropExtension MaybeAddPlatform] =
      {Map [dirname basename dropExtension maybeAddPlatform] fun {$ Name} fun {$ X} {ToString {{Make X} Name($)}} end end}
   [Mkdir Mkdirs Rmdir] = {Map [mkdir mkdirs rmdir] fun {$ Name} proc {$ X} {{Make X} Name} end end}

   fun {Joined X Relative} {ToString {{Make X} resolve(Relative $)}} end
   fun {AddExtension X Ending} {ToString {{Make X} addExtension(Ending $)}} end
   fun {Readdir X} {Map {{Make X} readdir($)} ToString} end
   fun {Getcwd} {AtomToString {OS.getCWD}} end
end
