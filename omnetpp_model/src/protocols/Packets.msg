import radio.Packet;

cplusplus {{
#include <map>
#include <set>

namespace peco {

using NodeSet = std::set<int>;
using Plans = std::map<int, uint32_t>;  // for each node, bit t: active in period t of the horizon

struct PricedDisc {
    Disc disc;
    double logPrice = 0;
};
using PricedDiscs = std::map<int, PricedDisc>;

}
}}

namespace peco;

struct Sensor { @existingClass; int id; int64_t energy; int neighbours; }
class NodeSet { @existingClass; @opaque; }
class Plans { @existingClass; @opaque; }
class PricedDiscs { @existingClass; @opaque; }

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
