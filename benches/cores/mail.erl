%% The twin of mail.oz. The two processes are bound to different schedulers.
-module(mail).
-export([main/1]).

main([Mode, Count]) ->
    N = list_to_integer(Count),
    Parent = self(),
    Other = spawn_opt(fun serve/0, [{scheduler, 2}]),
    spawn_opt(fun() -> Parent ! talk(Mode, Other, N) end, [{scheduler, 1}]),
    receive Result -> io:format("~p~n", [Result]) end,
    halt().

talk("each", Other, N) -> converse(Other, 1, N);
talk("last", Other, N) -> tell(Other, 1, N), converse(Other, N, N).

tell(_, N, N) -> ok;
tell(Other, I, N) -> Other ! {tell, I}, tell(Other, I + 1, N).

converse(Other, I, N) ->
    Other ! {ask, self(), I},
    receive N -> N; _ -> converse(Other, I + 1, N) end.

serve() ->
    receive {ask, From, I} -> From ! I; {tell, _} -> ok end,
    serve().
