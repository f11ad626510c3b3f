%% A relational puzzle: a farmer ferries a wolf, a goat and a cabbage, and leaves none alone with its dinner.
%% The program says what a crossing is. Search finds the plans, each in a space of its own.
declare
fun {Across Bank} if Bank == left then right else left end end

proc {Safe banks(farmer:Farmer wolf:Wolf goat:Goat cabbage:Cabbage)}
   (Goat == Farmer orelse (Goat \= Wolf andthen Goat \= Cabbage)) = true
end

fun {Plan Banks Seen}
   if {Record.all Banks fun {$ Bank} Bank == right end} then nil
   else
      Cargo = choice farmer [] wolf [] goat [] cabbage end
      Banks.Cargo = Banks.farmer
      Other = {Across Banks.farmer}
      Next = {AdjoinList Banks [farmer#Other Cargo#Other]}
   in
      {Safe Next}
      {Member Next Seen} = false
      if Cargo == farmer then alone else Cargo end|{Plan Next Next|Seen}
   end
end

Start = banks(farmer:left wolf:left goat:left cabbage:left)
{ForAll {SearchAll fun {$} {Plan Start [Start]} end} Show}
