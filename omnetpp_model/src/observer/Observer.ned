package peco.observer;

//
// The only module that sees the whole network. It measures each period, and no node hears of it.
//
// Coverage and the active nodes are sampled in the middle of the period. Each vector has one value
// a period, except activeNode and leaderNode, which list the indices of such nodes at each sample.
// Scalars: periods, lifetime95 to lifetime50, and energyPerPeriod95 and 50 unless that is 0.
// With a sink, lifetimes count deliveredCoverage, and deliveredNode, firstHop, readingHops and
// readingDelay have a value for each reading that arrived. As a first hop, the sink is numNodes.
// The scalar endReason is 0 if no node was alive, 1 after maxPeriods, 2 after sim-time-limit, 3
// after a cpu or real time limit, 4 after a signal or the user's stop, 6 after stopBelow, and 5
// otherwise. Unless it is 0, a lifetime that equals `periods` was cut short.
//
simple Observer
{
    parameters:
        @class(peco::Observer);
        @display("i=block/table");
        bool printProgress = default(false);  // a line "progress PERIOD ALIVE COVERAGE" on stdout

        @signal[coverage](type=double);
        @signal[activeRatio](type=double);
        @signal[aliveNodes](type=long);
        @signal[activeNode](type=long);
        @signal[leaderNode](type=long);
        @signal[livingConnected](type=bool);
        @signal[activeConnected](type=bool);
        @signal[communicationEnergy](type=double);
        @signal[listeningEnergy](type=double);
        @signal[computationEnergy](type=double);
        @signal[activeEnergy](type=double);
        @signal[sleepEnergy](type=double);
        @signal[leaderConflicts](type=long);  // the subregion
        @signal[handoverCoverage](type=double);  // peco-coop only
        @signal[deliveredCoverage](type=double);
        @signal[deliveryRatio](type=double);
        @signal[deliveredNode](type=long);
        @signal[firstHop](type=long);
        @signal[readingHops](type=long);
        @signal[readingDelay](type=simtime_t);

        @statistic[coverage](title="coverage ratio (%)"; record=vector,mean);
        @statistic[activeRatio](title="active sensors ratio (%)"; record=vector,mean);
        @statistic[aliveNodes](title="nodes alive at the period's start"; record=vector);
        @statistic[activeNode](title="active nodes"; record=vector; interpolationmode=none);
        @statistic[leaderNode](title="leaders"; record=vector; interpolationmode=none);
        @statistic[livingConnected](title="the living nodes are connected"; record=vector);
        @statistic[activeConnected](title="the active nodes are connected"; record=vector);
        @statistic[handoverCoverage](title="coverage while leaders take turns (%)"; record=vector);
        @statistic[deliveredCoverage](title="delivered coverage ratio (%)"; record=vector,mean);
        @statistic[deliveryRatio](title="readings that arrived (%)"; record=vector,mean);
        @statistic[deliveredNode](title="nodes whose readings arrived"; record=vector; interpolationmode=none);
        @statistic[firstHop](title="first hop of a reading"; record=vector; interpolationmode=none);
        @statistic[readingHops](title="hops of a reading"; record=vector,mean,max; interpolationmode=none);
        @statistic[readingDelay](title="delay of a reading"; unit=s; record=vector,mean,max; interpolationmode=none);
        @statistic[communicationEnergy](title="communication energy"; unit=J; record=vector,sum);
        @statistic[listeningEnergy](title="listening energy"; unit=J; record=vector,sum);
        @statistic[computationEnergy](title="computation energy"; unit=J; record=vector,sum);
        @statistic[activeEnergy](title="sensing energy"; unit=J; record=vector,sum);
        @statistic[sleepEnergy](title="sleep energy"; unit=J; record=vector,sum);
}
