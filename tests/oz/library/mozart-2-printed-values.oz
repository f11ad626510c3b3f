%% options: --mozart 2
{Show {Value.toVirtualString f(x) 9 9}}
{System.showInfo {Value.toVirtualString nil 9 9}}
