#pragma once

#include <omnetpp.h>

#include <map>
#include <vector>

#include "contract/Handover.h"

namespace peco {

// Follows one collection window's readings from node to node.
class Deliveries {
  public:
    struct Arrival {
        omnetpp::simtime_t time;
        int hops = 0;
        int firstHop = 0;
    };

    void add(const Handover& handover, omnetpp::simtime_t time) {
        steps.push_back({handover.from, handover.into, time});
    }

    // For each node whose reading reached the sink: how its first copy did.
    std::map<int, Arrival> arrivalsAt(int sink) const;

  private:
    struct Step {
        Bundle from, into;
        omnetpp::simtime_t time;
    };

    std::vector<Step> steps;
};

}  // namespace peco
