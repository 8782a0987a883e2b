cplusplus {{
#include <memory>

#include "core/BitCoder.h"

namespace peco {

// Every receiver gets a copy of a frame, so the copies share their bits.
using SharedBits = std::shared_ptr<const Bits>;
std::string describe(const SharedBits& bits);

}
}}

namespace peco;

class SharedBits { @existingClass; @opaque; @toString(peco::describe($)); }

//
// What goes over the air on a real channel: bits, and nothing else. Its length is their number.
// Framing.h packs and unpacks it.
//
packet Frame
{
    SharedBits header;
    SharedBits body;
    double rangeM = INFINITY;  // stands for its transmit power, which is no bit of it
}
