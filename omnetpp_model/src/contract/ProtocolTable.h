// All that the model knows of a protocol, besides its own module. peco_bridge/protocols.py is its
// twin, and a test holds the two equal.
#pragma once

#include <string>

namespace peco {

struct ProtocolRow {
    enum Trait {
        HAS_LEADERS = 1 << 0,    // and so it uses the subregions
        PLANS_AT_SINK = 1 << 1,  // then there is a sink by default, with a protocol of its own
        TAKES_TURNS = 1 << 2,    // the coverage during its leaders' turns is recorded
        TAKES_LEVEL = 1 << 3,
        TAKES_HORIZON = 1 << 4,
        HAS_GAF_CELLS = 1 << 5,  // every node knows them, so a frame need not spell them out
        TAKES_TARGETS = 1 << 6,  // if not, it is only scored on them
    };

    const char* name;
    const char* module;  // the NED type, like IProtocol
    int traits;

    bool has(Trait trait) const { return traits & trait; }
};

// In any letter case. A name that the table lacks gets the row of a plug-in, whose name is null.
const ProtocolRow& protocolNamed(const std::string& name);

// Every node program has this row, so that none needs one of its own.
extern const ProtocolRow PROGRAM_ROW;

}  // namespace peco
