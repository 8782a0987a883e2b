#pragma once

#include <omnetpp.h>

#include <vector>

#include "contract/Node.h"
#include "core/SpatialIndex.h"

namespace peco {

// See Medium.ned.
class Medium : public omnetpp::cSimpleModule {
  public:
    struct Antenna {
        const Node* node = nullptr;
        omnetpp::cGate* gate = nullptr;  // for sendDirect
    };

    static Medium& of(const omnetpp::cComponent& part);

    // For the network to call, with each node's position, before any radio is initialised.
    void spreadOver(std::vector<Point> positions, const Scenario& scenario);
    // For each radio to call as it is initialised.
    void attach(const Node& node, omnetpp::cGate* gate);

    const SpatialIndex& index() const { return places; }
    const Antenna& antenna(int node) const { return antennas[node]; }

  private:
    SpatialIndex places;
    std::vector<Antenna> antennas;
};

}  // namespace peco
