%% exit: 1
declare [QTk] = {Module.link ["x-oz://system/wp/QTk.ozf"]}
declare {Wait Tk.send}
declare {Wait {Link ['fast.so{native}']}.1}
