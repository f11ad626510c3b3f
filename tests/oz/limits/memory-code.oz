%% options: --max-memory 4M
%% exit: 4
%% stderr: memory limit
%% stderr: --> memory-code.oz:
for do _ = {Compiler.evalExpression "fun {$ X} X + 1 end" env _} end
