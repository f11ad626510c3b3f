functor
export map:MapOnCores
define
   %% The list is cut into so many pieces for each core, so that none waits long for the others at the end.
   PiecesPerCore = 16

   fun {Pieces Xs Size}
      if Xs == nil then nil else Rest in {Native.packCopy {List.takeDrop Xs Size $ ?Rest}}|{Pieces Rest Size} end
   end

   fun {Values Answer}
      case Answer of values(Ys) then Ys
      [] raised(Error) then raise Error end
      [] stopped(Why) then {Exception.raiseError vm(map Why)} nil
      end
   end

   %% `{VM.map Xs F ?Ys}`: `Map` on all cores, for a function and values without state.
   fun {MapOnCores Xs F}
      if {Native.isMapping} then {Map Xs F}
      elsecase {Native.startMap {Native.packCopy F} {Pieces Xs 1 + {Length Xs} div (PiecesPerCore * {VM.ncores})}}
      of false then {Map Xs F}
      [] Job#Done then
         {Wait Done}
         {FoldR {Map {Native.finishMap Job} Values} Append nil}
      end
   end
end
