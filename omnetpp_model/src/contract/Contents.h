// The collections that packets carry, and their text for Qtenv's inspector and the event log.
#pragma once

#include <map>
#include <set>
#include <string>

#include "core/Sensor.h"

namespace peco {

using NodeSet = std::set<int>;
using Schedules =
    std::map<int, uint32_t>;  // for each node, bit t: active in the horizon's period t
using Plans = Schedules;      // the name that ActiveSleepPacket was released with

struct PricedDisc {
    Disc disc;
    double logPrice = 0;
};
using PricedDiscs = std::map<int, PricedDisc>;

std::string describe(const Block& block);
struct Bytes {
    std::string text;
};

std::string describe(const Bytes& bytes);
std::string describe(const NodeSet& nodes);
std::string describe(const Schedules& schedules);
std::string describe(const PricedDiscs& sensors);

}  // namespace peco
