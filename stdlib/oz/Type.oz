functor
export Is Ask
define
   fun {Either Tests} fun {$ X} {Some Tests fun {$ Test} {Test X} end} end end
   fun {Equal Wanted} fun {$ X} X == Wanted end end
   fun {Taking Test} fun {$ X} {IsProcedure X} andthen {Test {ProcedureArity X}} end end
   fun {IsPair X} case X of _#_ then true else false end end
   fun {IsFeature X} {IsLiteral X} orelse {IsInt X} end
   fun {IsOrdered X} {IsNumber X} orelse {IsAtom X} end

   fun {IsDomain X}
      fun {IsRange Range} case Range of Low#High then {IsRange Low} andthen {IsRange High} else {IsInt Range} andthen {FD.is Range} end end
   in
      case X of compl(Inner) then {IsDomain Inner} else {IsRange X} orelse ({IsList X} andthen {All X IsRange}) end
   end

   %% `Type.is`: a record of tests, such as `{Type.is.int X ?Bool}`, `list`, `pair`, `feature` and `'procedure/2'`.
   Is = is(array:IsArray atom:IsAtom bitArray:IsBitArray bitString:IsBitString bool:IsBool byteString:IsByteString cell:IsCell
           char:IsChar chunk:IsChunk 'class':IsClass comparable:IsOrdered dictionary:IsDictionary domainSpec:IsDomain
           cons:fun {$ X} case X of _|_ then true else false end end 'false':{Equal false} fdIntC:FD.is feature:IsFeature
           fdVector:fun {$ X} if {IsList X} then {All X FD.is} else {IsRecord X} andthen {Record.all X FD.is} end end
           float:IsFloat foreignPointer:IsForeignPointer fset:FS.value.is fsetC:{Either [FS.var.is FS.value.is]} int:IsInt
           list:IsList literal:IsLiteral 'lock':IsLock name:IsName nilAtom:{Equal nil} number:IsNumber object:IsObject
           ordered:IsOrdered pair:IsPair port:IsPort procedure:IsProcedure procedureOrObject:{Either [IsProcedure IsObject]}
           'procedure/0':{Taking {Equal 0}} 'procedure/1':{Taking {Equal 1}} 'procedure/2':{Taking {Equal 2}}
           'procedure/3':{Taking {Equal 3}} 'procedure/4':{Taking {Equal 4}} 'procedure/5':{Taking {Equal 5}}
           'procedure/6':{Taking {Equal 6}} 'procedure/>6':{Taking fun {$ Count} Count > 6 end}
           propertyList:fun {$ X} {IsList X} andthen {All X fun {$ Item} {IsPair Item} andthen {IsFeature Item.1} end} end
           record:IsRecord recordC:RecordC.is recordCOrChunk:{Either [RecordC.is IsChunk]}
           recordOrChunk:{Either [IsRecord IsChunk]} space:Space.is string:IsString 'thread':IsThread 'true':{Equal true}
           tuple:IsTuple unary:{Either [IsObject {Taking {Equal 1}}]} 'unit':IsUnit value:fun {$ _} true end
           virtualString:IsVirtualString)

   fun {Generic Test Name}
      proc {$ X} if {Not {Test X}} then {Exception.raiseError kernel(type 'Type.ask' [X] Name 1 nil)} end end
   end

   %% `Type.ask`: the same as procedures, such as `{Type.ask.int X}`, which raise a type error where a test fails.
   Ask = {Adjoin {Record.mapInd Is fun {$ Name Test} {Generic Test Name} end} ask(generic:Generic)}
end
