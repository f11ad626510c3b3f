%% exit: 1
declare [Regex] = {Module.link ["x-oz://contrib/regex"]}
declare {Wait Tk.send}
declare {Wait {Link ['fast.so{native}']}.1}
