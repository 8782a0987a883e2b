// Turns packets into frames and back. A receiver's packet is built anew from the frame's bits, so
// it holds nothing that was not sent and paid for. docs/explanation/radio.md gives each layout.
#pragma once

#include <memory>

#include "contract/Packet_m.h"
#include "contract/Scenario.h"
#include "radio/Frame_m.h"

namespace peco {

// What every radio that hears a frame reads.
struct FrameHeader {
    enum Route {
        ONCE,       // one hop, and one copy: it needs no sequence number
        REPEATED,   // one hop
        RELAYED,    // for the whole scope, and sent by its origin
        FORWARDED,  // the same, passed on by another node
    };
    enum Audience { EVERYONE, ONE, LISTED };  // the list is in the body

    Block scope;
    int transmitter = 0;
    Route route = ONCE;
    int origin = 0;
    int sequence = 0;
    Audience audience = EVERYONE;
    int addressee = 0;

    bool isRelayed() const { return route >= RELAYED; }
};

class Framing {
  public:
    // The room that a protocol must leave in a frame for the header, the kind and the counts.
    static constexpr int RESERVED_BITS = 112;

    Framing() = default;
    Framing(const Scenario& scenario, int leastHeaderBits)
        : scenario(&scenario), leastHeaderBits(leastHeaderBits) {}

    std::unique_ptr<Frame> pack(const Packet& packet, int origin, int sequence) const;
    std::unique_ptr<Frame> forwarded(const Frame& frame, int transmitter) const;

    FrameHeader headerOf(const Frame& frame) const;
    std::unique_ptr<Packet> unpack(const Frame& frame, const FrameHeader& header) const;

  private:
    void setHeader(Frame& frame, const FrameHeader& header) const;
    FrameHeader code(BitCoder& coder, FrameHeader header) const;
    Block code(BitCoder& coder, Block scope) const;
    void codeAddressees(BitCoder& coder, Packet& packet) const;

    const Scenario* scenario = nullptr;
    size_t leastHeaderBits = 0;
};

}  // namespace peco
