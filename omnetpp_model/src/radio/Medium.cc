#include "radio/Medium.h"

using namespace omnetpp;

namespace peco {

Define_Module(Medium);

Medium& Medium::of(const cComponent& part) {
    cModule* network = part.getSimulation()->getSystemModule();
    return *check_and_cast<Medium*>(network->getSubmodule("medium"));
}

void Medium::spreadOver(std::vector<Point> positions, const Scenario& scenario) {
    antennas.resize(positions.size());
    places = SpatialIndex(std::move(positions), scenario.field(), scenario.radioRangeM);
}

void Medium::measure(Links links, double least) {
    places.link(links.bothWays(least));
    measured = std::move(links);
}

std::vector<int> Medium::hearersOf(int sender) const {
    if (!measured) return places.inRangeOf(sender);
    std::vector<int> hearers;
    for (const auto& [other, share] : measured->from(sender)) hearers.push_back(other);
    return hearers;
}

double Medium::delivery(int sender, int receiver) const {
    return measured ? measured->delivery(sender, receiver) : 1;
}

void Medium::attach(const Node& node, cGate* gate) { antennas.at(node.id()) = {&node, gate}; }

}  // namespace peco
