%% `x-oz://boot/Name`
functor
export NewUnique NewNamed
define
   Known = {NewDictionary}
   fun {NewUnique Key} Name in {Dictionary.condExchange Known Key {NewName} Name Name} Name end
   fun {NewNamed _} {NewName} end
end
