import contract.Packet;

namespace peco;

struct Disc { @existingClass; Point centre; double radiusM; }
struct Sensor { @existingClass; int id; Disc disc; int64_t energy; int neighbours; }
class NodeSet { @existingClass; @opaque; @toString(peco::describe($)); }
class Bytes { @existingClass; @opaque; @toString(peco::describe($)); }
class Plans { @existingClass; @opaque; @toString(peco::describe($)); }
class PricedDiscs { @existingClass; @opaque; @toString(peco::describe($)); }

// Makes a node known to its neighbours' radios before the first election. It has no bits of its own.
packet HelloPacket extends Packet
{
}

// The paper's INFO: position, residual energy and number of neighbours.
packet InfoPacket extends Packet
{
    Sensor sensor;
}

// On a lossy channel, a node that takes itself for the leader lists the members it has heard.
packet ClaimPacket extends Packet
{
    Sensor leader;
    NodeSet members;
}

// The paper's ActiveSleep, for several members at once.
packet ActiveSleepPacket extends Packet
{
    Plans plans;
    int copiesLeft;  // a member stays awake for these, as it may have to relay them
}

// peco-coop: a leader tells the leaders around which of its sensors it has chosen.
packet ReportPacket extends Packet
{
    int sweep;
    int failureRate;  // in its subregion, in steps of 1/8190
    PricedDiscs active;
}

// DESK's three messages.
packet ActivatePacket extends Packet
{
}

packet AskToSleepPacket extends Packet
{
}

packet GoSleepPacket extends Packet
{
}

// Floods out from the sink, and tells each node which neighbours are nearer to it.
packet BeaconPacket extends Packet
{
    int hops;  // from the sender to the sink
    Point position;  // the sender's
}

// Goes to the sink, hop by hop.
packet UplinkPacket extends Packet
{
    int label;  // its source's id, or the sender's own number for a packet of merged readings
}

// One reading, or several merged into the size of one, as for a mean or a maximum.
packet ReadingPacket extends UplinkPacket
{
    int count;
}

packet AckPacket extends Packet
{
    int label;
}

// peco-plan: a node's answer to the sink's roll call.
packet StatusPacket extends UplinkPacket
{
    Sensor sensor;
    NodeSet heard;  // on measured links: whose beacons it has heard well
}

// peco-plan: who is active in this period, with a bit for each of `count` nodes from `first` on.
packet OrdersPacket extends Packet
{
    int first;
    int count;
    NodeSet active;
}

// Whatever a node program sends.
packet ProgramPacket extends Packet
{
    Bytes data;
}
