declare X = {FD.int [1#3 5#6 9]}
{Show X}
{Show {FD.int 0#1}#{FD.int 4#5}#{FS.value.make [1#2 4#6]}}
{Show [{FD.reflect.F X} suchthat F in [min max mid size dom domList]]}
{Show {FD.reflect.nextLarger X 3}#{FD.reflect.nextSmaller X 9}}
{Show [{FD.watch.min X 0} {FD.watch.min X 9} {FD.watch.min X ~1} {FD.watch.max X 10} {FD.watch.size X 7}]}
