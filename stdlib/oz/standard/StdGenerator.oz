%% `x-oz://system/Generator.ozf`: lazy lists.
functor
export Tails Count
define
   fun lazy {Tails Items} case Items of _|Rest then Items|{Tails Rest} else nil end end
   fun lazy {Count From To By} if if By < 0 then From < To else From > To end then nil else From|{Count From+By To By} end end
end
