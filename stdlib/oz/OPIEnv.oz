functor
export Full Base system:Modules Shortcuts
define
   fun {Part IsWanted} {ByNeedFuture fun {$} {Record.filterInd {Native.scriptEnvironment} IsWanted} end} end
   fun {IsBase Name} {HasFeature {Native.baseEnvironment} Name} end

   %% `OPIEnv.full`: a record of all that a script sees, by name, as `Compiler` takes it.
   Full = {Part fun {$ _ _} true end}
   %% `OPIEnv.base`: the part of it that a functor sees too.
   Base = {Part fun {$ Name _} {IsBase Name} end}
   %% `OPIEnv.system`: the system modules.
   Modules = {Part fun {$ Name X} {Not {IsBase Name} orelse ({IsDet X} andthen {IsProcedure X})} end}
   %% `OPIEnv.shortcuts`: `Show`, `Browse` and the like.
   Shortcuts = {Part fun {$ Name X} {Not {IsBase Name}} andthen {IsDet X} andthen {IsProcedure X} end}
end
