package peco.world;

//
// Starts each period on all nodes at once, which stands for their synchronised clocks, and makes
// nodes fail and come back as the network's failure parameters say. It ends the simulation when no
// node is alive or can return.
//
simple PeriodClock
{
    parameters:
        @class(peco::PeriodClock);
        @display("i=block/timer");
        @signal[nodeFailed](type=long);  // the node's index
}
