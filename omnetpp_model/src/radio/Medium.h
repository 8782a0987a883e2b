#pragma once

#include <omnetpp.h>

#include <vector>

#include "core/SpatialIndex.h"
#include "node/Node.h"

namespace peco {

// See Medium.ned.
class Medium : public omnetpp::cSimpleModule {
  public:
    struct Antenna {
        const Node* node = nullptr;
        omnetpp::cGate* gate = nullptr;  // for sendDirect
    };

    static Medium& of(const omnetpp::cComponent& part);

    // For each radio to call as it is initialised.
    void attach(const Node& node, omnetpp::cGate* gate);

    const SpatialIndex& index() const { return places; }
    const Antenna& antenna(int node) const { return antennas[node]; }

  protected:
    void initialize() override;

  private:
    SpatialIndex places;
    std::vector<Antenna> antennas;
};

}  // namespace peco
