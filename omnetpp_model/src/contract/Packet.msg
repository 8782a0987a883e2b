cplusplus {{
#include "contract/Contents.h"
}}

namespace peco;

struct Point { @existingClass; double x; double y; }
struct Block { @existingClass; @opaque; @toString(peco::describe($)); }

//
// What a protocol hands to its radio. The bit length is the protocol's own bits. The radio adds
// its headers to the airtime, and uses the fields below.
//
packet Packet
{
    Block scope;  // the nodes it is for
    bool relayed;  // whether nodes of the scope pass it on, or it goes one hop
    int addressees[];  // if any: only for these, with an equal share of the bits for each
    simtime_t spread;  // it may leave at a random moment within this time
    int copies = 1;  // sent blindly, on a channel that loses frames

    // Set by the radio.
    int origin;
    int sequence;
    int transmitter;
    Point originPosition;
    Point transmitterPosition;
}
