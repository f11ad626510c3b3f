functor
export Configure
define
   %% `{Inspector.configure Option Setting}`: has no effect.
   %% The options are those of a window, so none changes the text that is printed.
   proc {Configure Option _} {Wait Option} end
end
