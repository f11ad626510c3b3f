%% Port agents: an auction. Each agent is a thread that folds a function over the messages that it is sent.
declare
fun {Agent State React}
   Inbox
in
   thread _ = {FoldL Inbox React State} end
   {NewPort Inbox}
end

%% A reply is a variable in the message, which the agent binds.
Auctioneer = {Agent lot(price:0 leader:nobody)
              fun {$ Lot Message}
                 case Message
                 of bid(Who Price ?Accepted) then
                    Accepted = Price > Lot.price
                    if Accepted then lot(price:Price leader:Who) else Lot end
                 [] look(?Current) then Current = Lot Lot
                 end
              end}

proc {Bid Who Step Budget}
   lot(price:Price leader:Leader) = {Send Auctioneer look($)}
in
   if Leader \= Who andthen Price+Step =< Budget then
      if {Send Auctioneer bid(Who Price+Step $)} then {Show bid(Who Price+Step)} end
      {Bid Who Step Budget}
   end
end

%% Everybody bids at once, round after round, until a round changes nothing.
fun {Auction Bidders}
   Before = {Send Auctioneer look($)}
   Rounds = {Map Bidders fun {$ Who#Step#Budget} thread {Bid Who Step Budget} unit end end}
   {ForAll Rounds Wait}
   After = {Send Auctioneer look($)}
in
   if After == Before then After else {Auction Bidders} end
end

{Show sold({Auction [museum#30#100 dealer#20#120 collector#50#140]})}
