#pragma once

namespace peco {

// What the relay asks of the module behind its lowerOut gate. That module broadcasts each frame to
// the radios in range, and hands up each frame that it receives whole.
class Mac {
  public:
    virtual ~Mac() = default;

    // Switching off discards whatever is waiting to be sent.
    virtual void setPower(bool on) = 0;
    virtual long maxPacketBits() const = 0;
};

}  // namespace peco
