// The files that PecoNetwork.ned's groundFile and planFile name.
#pragma once

#include <vector>

#include "contract/Scenario.h"
#include "core/Links.h"

namespace peco {

// Sets the scenario's ground and toldGround, once it has its field, grid step and protocol.
void readGround(omnetpp::cModule& network, Scenario& scenario);

std::vector<std::vector<int>> readSavedPlan(omnetpp::cModule& network, int nodeCount);

Links readLinks(omnetpp::cModule& network, int nodesAndSink);

}  // namespace peco
