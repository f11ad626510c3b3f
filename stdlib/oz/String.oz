functor
export Token Tokens
define
   %% `{String.token String Separator ?Before ?After}`: cuts a string at the first occurrence of a character.
   proc {Token Text Separator ?Before ?After}
      case Text of nil then Before = nil After = nil
      [] Character|Rest then
         if Character == Separator then Before = nil After = Rest
         else Before = Character|{Token Rest Separator $ After}
         end
      end
   end

   %% `{String.tokens String Separator ?Parts}`: cuts a string at every occurrence of a character.
   fun {Tokens Text Separator}
      if Text == nil then nil
      else Rest in {Token Text Separator $ Rest}|{Tokens Rest Separator}
      end
   end
end
