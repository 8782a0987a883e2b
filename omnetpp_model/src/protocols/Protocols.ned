package peco.protocols;

//
// Decides, in each period, whether its node is active or asleep. It knows only what packets bring.
// An implementation extends the C++ class peco::Protocol.
//
moduleinterface IProtocol
{
    gates:
        input lowerIn;
        output lowerOut;
}

simple ProtocolBase
{
    parameters:
        @display("i=block/cogwheel");
        @signal[decisionDelay](type=simtime_t);
        @signal[missedActiveSleep](type=long);  // this and the other counts carry the node's index
        @signal[retransmissions](type=long);
    gates:
        input lowerIn;
        output lowerOut;
}

//
// The paper's Algorithm 1: INFO exchange, leader election, decision, ActiveSleep. The service
// makes the decision, so this one module runs PeCO, DiLCO and any scheduler that plugs in.
//
// On a lossy channel, rounds of claims follow the INFO exchange. A node that takes itself for the
// leader lists the members it has heard, a weaker claimant yields, and a member that is not listed
// sends its INFO again. ActiveSleep is sent several times. A node that has none by the deadline
// stays active.
//
simple LeaderProtocol extends ProtocolBase like IProtocol
{
    parameters:
        @class(peco::LeaderProtocol);
        // On a lossy channel the claims find the members that the leader has not heard, and only
        // those repeat their INFO over relays. With this, or in a subregion whose diagonal is over
        // 1.5 radio ranges, every INFO is relayed from the start.
        bool relayFirstInfo = default(false);
        @signal[leaderChosen](type=long);  // the leader that this node follows
        @signal[decided](type=long);
        @signal[reused](type=long);
        @signal[unproven](type=long);
        @signal[unprovenGap](type=double);
        @signal[capped](type=long);
        @signal[leaderDeaths](type=long);
}

//
// peco-coop: leaders decide in turns, and report their choices over a backbone of a few nodes in
// each subregion. The other members wait with their radios off. See docs/explanation/our-protocols.md.
//
simple CoopProtocol extends LeaderProtocol like IProtocol
{
    parameters:
        @class(peco::CoopProtocol);
        @signal[keepsSensing](type=long);  // through the turns, as it was active in the last period
}

//
// GAF (Xu, Heidemann and Estrin): in each cell of side at most Rc/sqrt(5), the node with most
// energy stays awake. Not modelled: GAF's own timers, since all nodes decide once a period.
//
simple Gaf extends ProtocolBase like IProtocol
{
    parameters:
        @class(peco::Gaf);
}

//
// DESK (Vu et al.), as the PeCO authors summarise it: nodes wake in order of merit, and release
// the neighbours that no one needs any more. docs/explanation/model.md gives the constants.
//
simple Desk extends ProtocolBase like IProtocol
{
    parameters:
        @class(peco::Desk);
}

//
// peco-plan, on a node: it answers the sink's roll calls, and follows its orders. A node that gets
// none stays active. See docs/how-to/planning.md.
//
simple PlanFollower extends ProtocolBase like IProtocol
{
    parameters:
        @class(peco::PlanFollower);
}

//
// peco-plan, on the sink. It calls the roll, asks the service for a plan of the whole life, and
// floods each period's part of it. It calls the roll and plans again when the number of readings is
// not as planned, and when half of the plan is used. Its computing takes no time and no energy.
//
simple PlanningSink extends ProtocolBase like IProtocol
{
    parameters:
        @class(peco::PlanningSink);
        @signal[decided](type=long);
        @signal[unproven](type=long);  // the search was stopped by solveLimit
}

//
// The node follows the plan in the network's planFile, which it was given before it was deployed.
// It sends no packet, and sleeps once the plan has ended.
//
simple SavedPlan extends ProtocolBase like IProtocol
{
    parameters:
        @class(peco::SavedPlan);
}

//
// A node program, which runs in the service: see docs/reference/programs.md. This module keeps its radio, its
// timers and its battery. Not modelled: the time and energy that the program takes to compute.
//
simple ProgramProtocol extends ProtocolBase like IProtocol
{
    parameters:
        @class(peco::ProgramProtocol);
}

//
// Takes the events of all nodes' programs to the service, those of one kind and instant together,
// and brings back their actions. No node hears of another through it.
//
simple ProgramLink
{
    parameters:
        @class(peco::ProgramLink);
        @display("i=block/plug");
}
