%% `gc.max` is inherited, and limits every VM but the first.
declare
Inbox = {VM.getStream}
{Property.put 'gc.max' 8000000}
_ = {NewArray 1 2000000 0}
_ = {VM.new functor import VM Property define
               {Send {VM.getPort 1} {Property.get 'gc.max'}}
               _ = {NewArray 1 300000 0}
               {Send {VM.getPort 1} fits}
               {Property.put 'gc.max' 2000000}
               _ = {NewArray 1 300000 0}
            end}
{Show {List.take Inbox 3}}
_ = {VM.new functor define _ = {NewArray 1 2000000 0} end}
{Wait {Nth Inbox 4}} {Show {Nth Inbox 4}}
