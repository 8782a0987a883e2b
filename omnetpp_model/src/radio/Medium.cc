#include "radio/Medium.h"

#include "world/Network.h"

using namespace omnetpp;

namespace peco {

Define_Module(Medium);

Medium& Medium::of(const cComponent& part) { return Network::of(part).part<Medium>("medium"); }

void Medium::initialize() {
    const Network& network = Network::of(*this);
    std::vector<Point> points;
    for (const Site& site : network.sites()) points.push_back(site.disc.centre);
    antennas.resize(points.size());
    places = SpatialIndex(points, network.scenario().field(), network.scenario().radioRangeM);
}

void Medium::attach(const Node& node, cGate* gate) { antennas.at(node.getIndex()) = {&node, gate}; }

}  // namespace peco
