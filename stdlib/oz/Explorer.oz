%% With no window to draw a search tree in, exploring browses the list of solutions.
functor
export One all:Every Best
define
   proc {One Script} {Browser.browse {Search.base.one Script}} end
   proc {Every Script} {Browser.browse {Search.base.all Script}} end
   proc {Best Script Order} {Browser.browse {Search.base.best Script Order}} end
end
