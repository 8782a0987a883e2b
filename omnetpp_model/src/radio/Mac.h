#pragma once

namespace peco {

// What the relay asks of the module behind its lowerOut gate. That module broadcasts each frame to
// the radios in range, and hands up each frame that it receives whole. It charges for all bits
// of a frame that it sends, and for the header of each that it receives, whole or not.
class Mac {
  public:
    virtual ~Mac() = default;

    // Switching off discards whatever is waiting to be sent.
    virtual void setPower(bool on) = 0;
    virtual long maxFrameBits() const = 0;
    virtual int leastHeaderBits() const { return 0; }
};

}  // namespace peco
