package peco.radio;

//
// Packs packets into frames, relays them inside their scope, and counts the neighbours that it
// hears. It works over any module that implements the C++ class peco::Mac.
//
// A node passes a packet on after a random delay, unless it has heard enough copies meanwhile.
// Duplicates are known by origin and sequence number. Under the per-bit rule a frame costs its
// header at every radio that hears it, and its body only where that is new and of use.
//
// Under a protocol with leaders, exchangeTime and maxRelayDelay grow in a dense network. See
// docs/explanation/radio.md.
//
simple Relay
{
    parameters:
        @class(peco::Relay);
        @display("i=block/fork");
        double exchangeTime @unit(s) = default(2s);  // see contract/Radio.h
        double maxRelayDelay @unit(s) = default(25ms);
        int enoughCopies = default(3);
        // A node that has never heard more neighbours than this does not hold back peco-plan's orders
        // in a large network. It relays them up to `tries` times, until it has heard each do so.
        int fewNeighbours = default(16);
        // Inside its own subregion a node also holds back when each of its neighbours is in range
        // of a transmitter that it has heard. It knows their positions from their INFOs.
        // It never does so on measured links, of which positions say nothing.
        bool pruning = default(true);
        @signal[retransmissions](type=long);
    gates:
        input upperIn;
        output upperOut;
        input lowerIn;
        output lowerOut;
}
