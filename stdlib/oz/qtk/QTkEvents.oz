%% Event patterns, such as `<Control-x>`, and the arguments that an action gets from an event.
functor
export Parse Arguments Cast
define
   Modifiers = modifiers('Control':control 'Shift':shift 'Lock':caps 'Alt':alt 'Meta':meta 'M':meta 'Command':meta
                         'Option':alt 'Mod1':alt 'M1':alt 'Mod2':mod2 'M2':mod2 'Mod3':mod3 'M3':mod3 'Mod4':meta 'M4':meta
                         'Mod5':mod5 'M5':mod5 'Button1':b1 'B1':b1 'Button2':b2 'B2':b2 'Button3':b3 'B3':b3 'Button4':b4
                         'B4':b4 'Button5':b5 'B5':b5)
   Repeats = repeats('Any':1 'Double':2 'Triple':3 'Quadruple':4)
   Types = ['Activate' 'Active' 'ButtonPress' 'ButtonRelease' 'Circulate' 'Colormap' 'Configure' 'Deactivate' 'Destroy'
            'Enter' 'Expose' 'FocusIn' 'FocusOut' 'Gravity' 'KeyPress' 'KeyRelease' 'Leave' 'Map' 'Motion' 'MouseWheel'
            'Property' 'Reparent' 'Unmap' 'Visibility']

   fun {Step Fields Known Fail}
      fun {Typed Type Detail} {Adjoin Known step(type:Type detail:Detail)} end
   in
      case Fields
      of Field|Later andthen Later \= nil andthen {HasFeature Modifiers Field} then
         {Step Later {AdjoinAt Known modifiers {Sort Modifiers.Field|Known.modifiers Value.'<'}} Fail}
      [] Field|Later andthen {HasFeature Repeats Field} then {Step Later {AdjoinAt Known count Repeats.Field} Fail}
      [] 'Key'|Detail then {Step 'KeyPress'|Detail Known Fail}
      [] 'Button'|Detail then {Step 'ButtonPress'|Detail Known Fail}
      [] [Type] andthen {Member Type Types} then {Typed Type ''}
      [] [Detail] then {Typed if {Member Detail ['1' '2' '3' '4' '5']} then 'ButtonPress' else 'KeyPress' end Detail}
      [] [Type Detail] andthen {Member Type Types} then {Typed Type Detail}
      else {Fail}
      end
   end

   %% The steps of a pattern. Patterns that mean the same have equal steps.
   fun {Parse Kind Pattern}
      Plain = step(count:1 modifiers:nil)
      fun {Fail} {QTkValues.refuse qtk(typeError event Kind 'an event, such as "<1>" or "<Control-s>"' Pattern)} end
      fun {Steps Text}
         case Text
         of nil then nil
         [] & |Rest then {Steps Rest}
         [] &<|&<|Rest then Name After in
            {String.token Rest &> Name After}
            {Adjoin Plain step(type:'Virtual' detail:{StringToAtom Name})}|{Steps {List.drop After 1}}
         [] &<|Rest andthen {Member &> Rest} then Inside After Fields in
            {String.token Rest &> Inside After}
            Fields = {QTkValues.words {Map Inside fun {$ Character} if Character == &- then &  else Character end end}}
            {Step {Map Fields StringToAtom} Plain Fail}|{Steps After}
         [] &<|_ then {Fail}
         [] Key|Rest then {Adjoin Plain step(type:'KeyPress' detail:{StringToAtom [Key]})}|{Steps Rest}
         end
      end
   in
      case if {IsVirtualString Pattern} then {Steps {VirtualString.toString Pattern}} else nil end
      of nil then {Fail}
      [] Found then Found
      end
   end

   fun {Spelled X}
      if {IsVirtualString X} andthen {Not {IsList X} andthen {Some X fun {$ Code} Code < 9 end}} then {VirtualString.toString X}
      elsecase X of true then "1"
      [] false then "0"
      [] q(First ...) then
         {FoldL {Record.toList X}.2 fun {$ Text Word} {Append Text & |{Spelled Word}} end {Spelled First}}
      else nil
      end
   end

   %% Tcl has only text, which a program asks for as one type or another. `q(...)` stands for a list of words.
   fun {Cast Type X}
      fun {Number} try {QTkValues.convert event Type number {Spelled X}} catch error(qtk(...) ...) then false end end
   in
      case Type
      of atom then {StringToAtom {Spelled X}}
      [] int then case {Number} of false then false [] Read then {QTkValues.whole Read} end
      [] float then case {Number} of false then false [] Read then {QTkValues.real Read} end
      [] list(Inner) then
         {Map case X of q(...) then {Record.toList X} else {QTkValues.words {Spelled X}} end fun {$ Word} {Cast Inner Word} end}
      else {Spelled X}
      end
   end

   %% A function from the fields of an event to the arguments that `args` asks for.
   fun {Arguments Kind Wishes}
      fun {Read Wish}
         case Wish
         of list(Inner) then Type#Field = {Read Inner} in list(Type)#Field
         elseif {IsAtom Wish} then string#Wish
         elseif {IsTuple Wish} andthen {Width Wish} == 1 andthen {Member {Label Wish} [string atom int float]}
         then {Label Wish}#Wish.1
         else {QTkValues.refuse qtk(typeError args Kind 'a list such as `[int(x) atom(\'K\')]`' Wishes)}
         end
      end
      Readers = {Map if {IsList Wishes} then Wishes else [args#Wishes] end Read}
   in
      fun {$ Fields} {Map Readers fun {$ Type#Field} {Cast Type {CondSelect Fields Field "??"}} end} end
   end
end
