declare X Stream Never
fun lazy {Ones} 1|{Ones} end
{Browse first(X)}
{Browse second}
{Show shown}
X = 1
{Browse Stream}
Stream = a|_
{Delay 1}
Stream.2 = [b]
{Inspect Never#{Ones}}
