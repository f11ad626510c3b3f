%% Any text is a URL, and what one resolves to is normal. The first line is the base.
functor
export Try
define
   fun {Try Bytes}
      Base Relative
      {String.token {ByteString.toString Bytes} &\n Base Relative}
      Whole = {URL.resolve Base Relative}
   in
      for Any in [Base Whole {URL.toBase Whole}] do
         {Wait {URL.isAbsolute Any}}
         {Wait {VirtualString.toString {URL.toVirtualStringExtended Any how(full:true cache:true)}}}
      end
      {Wait {{StdURL.make Base} toString($)}}
      {Wait {StdPath.toString {StdPath.dirname Base}}}
      {Wait {StdPath.toString {StdPath.basename Base}}}
      if {URL.normalizePath Whole.path} == Whole.path then fine else unsettled(Whole.path) end
   end
end
