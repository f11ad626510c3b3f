%% Dataflow: threads that talk through lists whose ends are still unbound.
declare
%% Eager. The consumer waits at the end of what the producer has made.
fun {Readings Seed Count}
   if Count == 0 then nil else Seed mod 100|{Readings (Seed*37 + 11) mod 1009 Count-1} end
end

fun {Peaks Xs Highest}
   case Xs of nil then nil
   [] X|Xr then if X > Highest then X|{Peaks Xr X} else {Peaks Xr Highest} end
   end
end

Sensor = thread {Readings 5 1000} end
{Browse peaks(thread {Peaks Sensor 0} end)}

%% Lazy. A stream is defined by itself, and only as much of it is made as somebody needs.
fun lazy {Scaled Factor X|Xr} Factor*X|{Scaled Factor Xr} end

fun lazy {Union Xs=X|Xr Ys=Y|Yr}
   if X < Y then X|{Union Xr Ys} elseif Y < X then Y|{Union Xs Yr} else X|{Union Xr Yr} end
end

Smooth = 1|{Union {Scaled 2 Smooth} {Union {Scaled 3 Smooth} {Scaled 5 Smooth}}}
{Browse smooth({List.take Smooth 12} {Nth Smooth 10000})}
