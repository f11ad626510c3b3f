%% options: --sandbox
for Attempt in [proc {$} _ = {New Open.file init(name:'sandbox.oz')} end
                proc {$} {Pickle.save 1 'never.ozp'} end
                proc {$} {Wait {Module.link ['lists.ozf']}.1} end
                proc {$} _ = {OS.system 'true'} end
                proc {$} _ = {New Open.socket init} end
                proc {$} _ = {OS.getEnv 'HOME'} end]
do
   try {Attempt} {Show allowed} catch system(sandbox(denied What) ...) then {Show What} end
end
{{New Open.file init(name:stdout flags:[write])} write(vs:'output is allowed\n')}
