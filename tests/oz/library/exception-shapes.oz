%% Programs match these with closed patterns.
declare
fun {Hide X} X end
class Plain meth init(x:_<=0) skip end end
for Action in [proc {$} _ = {Hide 7} div 0 end
               proc {$} _ = {NewArray 1 2 0}.5 end
               proc {$} _ = {WeakDictionary.get {NewWeakDictionary _} key} end
               proc {$} _ = {New Plain init(y:1)} end
               proc {$} _ = class $ from {Hide 1} end end
               proc {$} _ = {ByteString.slice {ByteString.make a} 0 5} end
               proc {$} _ = {Nth [a] 2} end
               proc {$} _ = {New Open.file init(url:absent)} end
               proc {$} _ = {Pickle.load 'absent.ozf'} end
               proc {$} _ = {Pickle.pack {NewCell 1}} end
               proc {$} {Space.commit {Space.new proc {$ _} choice skip [] skip end end} 3} end
               proc {$} _ = for X in nil return:Return do {Return X} end end] do
   try {Action} catch Raised then {Show {Record.subtract Raised debug}} end
end
{Show {Pickle.unpack local Cell = {NewCell 1} in {Pickle.packWithReplacements f(Cell) [Cell#gone]} end}}
