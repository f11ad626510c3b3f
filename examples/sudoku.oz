%% Solves the Sudoku in a file: 81 cells, each a digit or a dot. Anything else in the file is ignored.
%% The puzzle beside this program is Arto Inkala's of 2012.
%% arguments: sudoku.txt
functor
import Application FD Open Search System
define
   [Name] = {Application.getArgs plain}
   File = {New Open.file init(name:Name)}
   Clues = {Filter {File read(list:$ size:all)} fun {$ C} C == &. orelse {Char.isDigit C} end}
   {File close}

   proc {Sudoku ?Rows}
      Cells = {FD.tuple cells 81 1#9}
      fun {Cell Row Column} Cells.(9*Row + Column + 1) end
   in
      Rows = [[{Cell R C} suchthat C in 0..8] suchthat R in 0..8]
      for Clue in Clues  I in 1..81 do
         if Clue > &0 then Cells.I = Clue - &0 end
      end
      for I in 0..8 do
         {FD.distinctD [{Cell I C} suchthat C in 0..8]}
         {FD.distinctD [{Cell R I} suchthat R in 0..8]}
         {FD.distinctD [{Cell I div 3 * 3 + K div 3  I mod 3 * 3 + K mod 3} suchthat K in 0..8]}
      end
      {FD.distribute ff Cells}
   end

   if {Length Clues} \= 81 then
      {System.showError Name#' has '#{Length Clues}#' cells, and not 81'}
      {Application.exit 2}
   elsecase {Search.base.one Sudoku} of [Rows] then
      for Row in Rows do {System.showInfo [Digit + &0 suchthat Digit in Row]} end
   else {System.showInfo 'no solution'}
   end
end
