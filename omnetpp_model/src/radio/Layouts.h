// The fields that each of our packets has in a frame. A field that is not listed does not arrive.
#pragma once

#include <functional>
#include <typeindex>
#include <vector>

#include "contract/Packet_m.h"
#include "contract/Precision.h"

namespace peco {

struct Layout {
    std::type_index type;
    std::function<Packet*()> create;
    // Packs or unpacks. The packet's origin and scope are set before either.
    std::function<void(BitCoder&, Packet&, const Precision&)> code;
};

const std::vector<Layout>& layouts();

// The packet's place among the layouts. For any other class it is the place after the last.
size_t kindOf(const Packet& packet);

}  // namespace peco
