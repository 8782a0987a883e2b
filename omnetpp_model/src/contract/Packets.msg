import contract.Packet;

namespace peco;

struct Disc { @existingClass; Point centre; double radiusM; }
struct Sensor { @existingClass; int id; Disc disc; int64_t energy; int neighbours; }
class NodeSet { @existingClass; @opaque; @toString(peco::describe($)); }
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
