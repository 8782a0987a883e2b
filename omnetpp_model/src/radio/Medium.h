#pragma once

#include <omnetpp.h>

#include <optional>
#include <vector>

#include "contract/Node.h"
#include "core/Links.h"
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
    // The same, where measured links replace the range. The ideal channel has those of `least`.
    void measure(Links links, double least);
    // For each radio to call as it is initialised.
    void attach(const Node& node, omnetpp::cGate* gate);

    const SpatialIndex& index() const { return places; }
    // Whom a frame may reach on a real channel, and the chance that it then arrives.
    std::vector<int> hearersOf(int sender) const;
    double delivery(int sender, int receiver) const;
    const Antenna& antenna(int node) const { return antennas[node]; }

  private:
    SpatialIndex places;
    std::optional<Links> measured;
    std::vector<Antenna> antennas;
};

}  // namespace peco
