%% A random graph of N variables, with N features and 2N orderings.
functor
import Application System FT
define
   N = {String.toInt {Application.getArgs plain}.1}
   Trees = {MakeTuple trees N}
   Seed = {NewCell 1}
   fun {Random Count} Seed := @Seed * 48271 mod 2147483647  @Seed mod Count + 1 end
   for _ in 1..N do
      {FT.feature Trees.{Random N} {Random 3} Trees.{Random N}}
      {FT.leq Trees.{Random N} Trees.{Random N}}
      {FT.leq Trees.{Random N} Trees.{Random N}}
   end
   {FT.label Trees.1 a}
   {System.show {Label {FT.least Trees.1}}}
   {Application.exit 0}
end
