cplusplus {{
#include "contract/Contents.h"
}}

namespace peco;

struct Point { @existingClass; double x; double y; }
struct Block { @existingClass; @opaque; @toString(peco::describe($)); }

//
// What a protocol hands to its radio. The bit length is the protocol's own bits. On a real
// channel the packet is packed into a frame, which has a header and at least that many bits.
//
packet Packet
{
    Block scope;  // the nodes it is for
    bool relayed;  // whether nodes of the scope pass it on, or it goes one hop
    int addressees[];  // if any: only for these, with an equal share of the bits for each
    simtime_t spread;  // it may leave at a random moment within this time
    int copies = 1;  // sent blindly, on a channel that loses frames
    double rangeM = INFINITY;  // over one hop, it is sent with the power for at most this range

    // Set by the radio.
    int origin;
    int sequence;
    int transmitter;
    // No frame carries these. The radio fills in what this node has learnt from INFOs.
    Point originPosition @getter(getOriginPositionOrNan) = UNKNOWN_POINT;
    Point transmitterPosition @getter(getTransmitterPositionOrNan) = UNKNOWN_POINT;
}

cplusplus(Packet) {{
    const Point& getOriginPosition() const { return known(originPosition); }
    const Point& getTransmitterPosition() const { return known(transmitterPosition); }

  private:
    static const Point& known(const Point& position) {
        if (!std::isnan(position.x)) return position;
        throw omnetpp::cRuntimeError(
            "no frame carries that node's position for free, and no INFO has told it: send an "
            "InfoPacket first, or make the position a field of your packet");
    }
}}
