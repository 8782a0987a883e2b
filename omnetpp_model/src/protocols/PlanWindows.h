#pragma once

#include "contract/Node.h"

namespace peco {

// How long peco-plan's nodes listen. The sink and every node work this out alike.
struct PlanWindows {
    PlanWindows() = default;
    explicit PlanWindows(const Node& node);

    omnetpp::simtime_t rollCall, orders;
    double farthestM = 0;  // from the sink to a corner of the field
    // Whether a real channel has too many nodes or hops for each status to travel alone, and for
    // one flood to reach them all. docs/explanation/our-protocols.md says what is done then.
    bool isLarge = false;
};

}  // namespace peco
