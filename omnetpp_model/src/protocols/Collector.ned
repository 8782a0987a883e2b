package peco.protocols;

//
// Brings readings to the sink, hop by hop. It stands between a node's protocol and its radio, and
// passes the protocol's packets through, so it works with every protocol. See docs/explanation/model.md.
//
// At the coverage sample an active node switches its radio on for the collection window. The sink
// floods a beacon, from which each node learns its neighbours' distances in hops. A node then sends
// to a neighbour that is nearer, the farthest nodes first. On a real channel each hop is
// acknowledged and retried, and a neighbour that stays silent is passed over for the next.
//
// peco-plan's roll call takes the same routes. In a large network, relays bundle its answers.
//
// On measured links a node judges its neighbours by how many copies of their beacons it hears, and
// its answer to a roll call lists the good ones.
//
simple Collector
{
    parameters:
        @class(peco::Collector);
        @display("i=block/join");
        double ackTimeout @unit(s) = default(25ms);
        int attemptsPerTry = default(4);  // a hop is given up after this times the network's tries
        @signal[readingsTaken](type=peco::Handover);
        @signal[retransmissions](type=long);
    gates:
        input upperIn;
        output upperOut;
        input lowerIn;
        output lowerOut;
}
