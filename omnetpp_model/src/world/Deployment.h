#pragma once

#include <omnetpp.h>

#include <vector>

#include "core/Sensor.h"

namespace peco {

// Each node's place, range and battery: read from the deployment file, or drawn. A parameter set
// on the node itself comes before either.
std::vector<Site> deploy(omnetpp::cModule& network, const Rectangle& field);

}  // namespace peco
