%% options: --sandbox
%% All VMs together have 64 descriptors.
declare
Mail = {VM.getStream}
fun {Hoard} try _ = {OS.fileDesc 'STDERR_FILENO'} 1 + {Hoard} catch system(os(...) ...) then 0 end end
Own = for _ in 1..10 sum:Add do _ = {OS.fileDesc 'STDERR_FILENO'} {Add 1} end
_ = {VM.new functor import VM define {Send {VM.getPort 1} {Hoard}} end}
{Show Own + Mail.1}
{VM.closeStream}
