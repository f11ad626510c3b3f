%% options: --sandbox --max-memory 40M
%% A VM has its parent's sandbox, and one that grows without end leaves the others alone.
declare
Stream = {VM.getStream}
Patient = {VM.new functor import VM OS define
                     {Wait {VM.getStream}}
                     {Send {VM.getPort 1} try {OS.getEnv 'PATH'} catch system(E ...) then E end}
                     {VM.closeStream}
                  end}
_ = {VM.new functor export Xs define Xs = {List.number 1 1000000000 1} end}
{Wait Stream} {Show Stream.1}
{Send {VM.getPort Patient} go}
{Show Stream.2.1}
