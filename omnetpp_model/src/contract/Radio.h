#pragma once

#include <omnetpp.h>

namespace peco {

// What a node and its protocol ask of the module behind IRadio's upperIn gate.
class Radio {
  public:
    virtual ~Radio() = default;

    // Switching off discards whatever is waiting to be sent.
    virtual void setPower(bool on) = 0;

    // The living one-hop neighbours, of any subregion, as far as this radio can tell.
    virtual int neighbourCount() = 0;

    // The time in which every node can get one packet to all others of its subregion. Zero means
    // that packets arrive at once and are never lost.
    virtual omnetpp::simtime_t exchangeTime() const = 0;

    virtual long maxPacketBits() const = 0;
};

}  // namespace peco
