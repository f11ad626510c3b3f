%% Break the bricks. The arrow keys or the mouse move the bat, and the space bar serves.
%%
%% Keys and a clock send to one port. The game is a function from a state and a message to the next state.
functor
import QTk at 'x-oz://system/wp/QTk.ozf' System
define
   Wide#High = 480#360
   Radius = 6
   Colours = [c(239 83 80) c(255 167 38) c(255 238 88) c(102 187 106) c(66 165 245)]

   Canvas Score Bat Ball Messages
   Game = {NewPort Messages}
   Window = {QTk.build td(
      title:"Bricks"
      canvas(handle:Canvas width:Wide height:High background:c(24 28 38))
      lr(glue:we padx:8 pady:6
         label(handle:Score glue:w text:"Press the space bar")
         button(glue:e text:"Quit" action:toplevel#close)))}

   Bricks = for Colour in Colours Row in 0;Row+1 collect:Add do
               for Column in 0..9 do Left#Top = 4+Column*47#40+Row*20 Item in
                  {Canvas create(rectangle Left+2 Top Left+47 Top+17 fill:Colour outline:nil handle:Item)}
                  {Add brick(x:Left+24 y:Top+8 item:Item)}
               end
            end
   {Canvas create(rectangle 0 0 0 0 fill:white outline:nil handle:Bat)}
   {Canvas create(oval 0 0 0 0 fill:white outline:nil handle:Ball)}

   proc {Draw state(x:X y:Y bat:Middle ...)}
      {Bat setCoords(Middle-36 High-20 Middle+36 High-12)}
      {Ball setCoords(X-Radius Y-Radius X+Radius Y+Radius)}
   end

   fun {Resting State} {Adjoin State state(x:State.bat y:High-20-Radius right:0 down:0)} end

   fun {Fly State=state(x:X y:Y right:Right down:Down bat:Middle bricks:Standing)}
      Hit Left
      {List.partition Standing fun {$ Brick} {Abs Brick.x-X} < 23+Radius andthen {Abs Brick.y-Y} < 8+Radius end Hit Left}
      IsOnBat = Down > 0 andthen Y >= High-20-Radius andthen {Abs X-Middle} < 36+Radius
      NewRight = if IsOnBat then (X-Middle) div 8 elseif X < Radius then {Abs Right} elseif X > Wide-Radius then ~{Abs Right} else Right end
      NewDown = if IsOnBat orelse Hit \= nil then ~Down elseif Y < Radius then {Abs Down} else Down end
   in
      for Brick in Hit do {Brick.item delete} end
      {Score set(if Left == nil then "You have won" else {Length Left}#" bricks to go" end)}
      if Y > High orelse Left == nil then {Resting {AdjoinAt State bricks Left}}
      else
         thread {Delay 16} {Send Game tick} end
         {Adjoin State state(x:X+NewRight y:Y+NewDown right:NewRight down:NewDown bricks:Left)}
      end
   end

   fun {Step State Message}
      IsResting = State.down == 0
   in
      case Message
      of tick then {Fly State}
      [] serve andthen IsResting then {Fly {Adjoin State state(right:3 down:~4)}}
      [] nudge(By) then {Step State aim(State.bat+By)}
      [] aim(X) then Moved = {AdjoinAt State bat {Max 36 {Min Wide-36 X}}} in if IsResting then {Resting Moved} else Moved end
      else State
      end
   end

   {Window bind(event:"<space>" action:Game#serve)}
   {Window bind(event:"<Left>" action:Game#nudge(~24))}
   {Window bind(event:"<Right>" action:Game#nudge(24))}
   {Canvas bind(event:"<Motion>" args:[int(x)] action:Game#aim)}
   {Window show}
   {System.showInfo {Length Bricks}#" bricks are waiting"}

   thread
      _ = {FoldL aim(Wide div 2)|Messages fun {$ State Message} Next = {Step State Message} in {Draw Next} Next end
           {Resting state(bat:0 bricks:Bricks)}}
   end
end
