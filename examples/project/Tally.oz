functor
import Words
export Count
define
   %% A list of Word#Count, by word.
   fun {Count Text}
      Counts = {NewDictionary}
   in
      for Word in {Words.split Text} do Counts.Word := {Dictionary.condGet Counts Word 0} + 1 end
      {Dictionary.entries Counts}
   end
end
