%% A unification grammar. Words and phrases are typed feature structures, and a parse is a search for one that fits.
%% Agreement is a hierarchy of sorts, so "sheep" needs one entry, and leaves its number to the verb.
declare
Sig = {Psi.sorts sorts(agreement: [third notThirdSingular]
                       third: [thirdSingular thirdPlural]
                       notThirdSingular: [first thirdPlural]
                       thing: [animate food]
                       animate: [speaker dog sheep]
                       food: [grass sheep])}
fun {Term Description} {Psi.term Sig Description} end

Determiners = words(the:third a:thirdSingular)
Nouns = words(dog:thirdSingular#dog dogs:thirdPlural#dog sheep:third#sheep grass:thirdSingular#grass)
Verbs = words(eats:thirdSingular#eat(food) eat:notThirdSingular#eat(food) sleeps:thirdSingular#sleep sleep:notThirdSingular#sleep)

%% Each rule takes words from `Words`, and leaves `Rest`.
fun {Word Lexicon Words ?Rest}
   First
in
   Words = First|Rest
   if {HasFeature Lexicon First} then Lexicon.First else fail end
end

fun {NounPhrase Words ?Rest}
   choice Words = i|Rest {Term speaker(agrees:{Term first})}
   [] Middle
      Agrees = {Term {Word Determiners Words Middle}}
      Number#Kind = {Word Nouns Middle Rest}
   in
      {Psi.tell Sig Number Agrees}
      {Term Kind(agrees:Agrees)}
   end
end

fun {Sentence Words}
   AfterSubject AfterVerb
   Subject = {NounPhrase Words AfterSubject}
   Number#Event = {Word Verbs AfterSubject AfterVerb}
in
   Subject = {Term animate(agrees:{Term Number})}
   case Event of eat(Takes) then Object = {NounPhrase AfterVerb nil} in
      {Psi.tell Sig Takes Object}
      eat(agent:Subject patient:Object)
   else AfterVerb = nil Event(agent:Subject)
   end
end

for Words in [[the sheep sleep] [the sheep sleeps] [a dog eats the sheep] [i eat the grass] [a dogs sleep] [the grass sleeps]] do
   {Show Words#{SearchAll fun {$} {Sentence Words} end}}
end
