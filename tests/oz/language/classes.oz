declare
Public = {NewName}
class Account
   prop locking
   attr balance:0 Secret:hidden
   feat owner currency:eur
   meth init(Owner start:Start<=10 bonus:Bonus<=Start div 2) self.owner = Owner balance := Start+Bonus end
   meth deposit(N) lock balance := @balance + N end end
   meth balance($) @balance end
   meth swap(New $) balance <- New end
   meth Private($) @Secret end
   meth !Public($) {self Private($)} end
   meth any(first:F ...)=Message {Show F#{Arity Message}} end
end
class Logged
   meth otherwise(Message) {Show unknown(Message)} end
end
class Savings from Account Logged
   meth deposit(N) Account,deposit(2*N) end
end
S = {New Savings init(ann)}
{S deposit(5)}
{Show {S balance($)}#S.owner#S.currency#{S Public($)}#{S swap(0 $)}}
{S any(first:1 second:2)}
{S fly(away)}
fun {Why P} try {P} fine catch error(object(Kind ...) ...) then Kind end end
{Show {Why proc {$} {{New Account init(bob)} fly} end}}
{Show {Why proc {$} {S deposit} end}#{Why proc {$} {S init(a colour:red)} end}}
{Show {Why proc {$} _ = class $ from class $ meth m skip end end class $ meth m skip end end end end}}
{Show {Why proc {$} _ = class $ from Savings Account end end}}
{Show {Why proc {$} _ = class $ from class $ prop final end end end}}
{Show S#Savings#{Class.getAttr {Class.new [BaseObject] a(x:1 y) f [final]} x}}
