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

void Medium::attach(const Node& node, cGate* gate) { antennas.at(node.id()) = {&node, gate}; }

}  // namespace peco
