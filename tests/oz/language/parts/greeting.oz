fun {Greet Who} 'hello, '#Who end
