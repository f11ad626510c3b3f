functor
export kernel:Format object:Format failure:Format recordC:Format system:Format ap:Format dp:Format os:Format foreign:Format
   url:Format module:Format
define
   %% `{ErrorFormatters.ap Exception ?Message}`: the message for an exception about a command line.
   %% `{ErrorFormatters.dp Exception ?Message}`: the message for one about a pickle.
   %% `{ErrorFormatters.failure Exception ?Message}`: the message for a failure.
   %% `{ErrorFormatters.foreign Exception ?Message}`: the message for one about foreign code.
   %% `{ErrorFormatters.kernel Exception ?Message}`: the message for one of the kernel, such as a type error.
   %% `{ErrorFormatters.module Exception ?Message}`: the message for one about a module.
   %% `{ErrorFormatters.object Exception ?Message}`: the message for one about an object or a class.
   %% `{ErrorFormatters.os Exception ?Message}`: the message for one of the operating system.
   %% `{ErrorFormatters.recordC Exception ?Message}`: the message for one about an open record.
   %% `{ErrorFormatters.system Exception ?Message}`: the message for one about a property.
   %% `{ErrorFormatters.url Exception ?Message}`: the message for one about a URL.
   fun {Format Raised}
      error(kind:{Label Raised}#' error'
            msg:{Native.describeException if {Label Raised} == failure then Raised else error(Raised) end})
   end
end
