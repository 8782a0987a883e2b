#include "protocols/PlanWindows.h"

#include <algorithm>
#include <cmath>

using namespace omnetpp;

namespace peco {
namespace {

// The default windows, of 10 s and 1 s, suit this many nodes at 250 kbit/s.
constexpr double UNCROWDED_NODES = 200, ROLL_CALL_S = 10, FLOOD_S = 1;
constexpr double ASKING_S = 1;        // after the flood, for the nodes that it has missed
constexpr double MOST_OF_ROOM = 0.9;  // of the time to the deadline, which must come last

}  // namespace

PlanWindows::PlanWindows(const Node& node) {
    const Scenario& scenario = node.scenario();
    rollCall = scenario.rollCallTime();
    orders = scenario.ordersTime();
    double growth = scenario.nodeCount / UNCROWDED_NODES;
    isCrowded = growth > 1 && node.radio().exchangeTime() > 0;
    if (!isCrowded) return;
    // Every status passes the sink's neighbours, while a flood only has to cross the field.
    double moreRollCallS = std::max(0.0, ROLL_CALL_S * growth - rollCall.dbl());
    double moreOrdersS = std::max(0.0, FLOOD_S * std::sqrt(growth) + ASKING_S - orders.dbl());
    double roomS = MOST_OF_ROOM * std::max(0.0, scenario.deadlineS - (rollCall + orders).dbl());
    double wantedS = moreRollCallS + moreOrdersS, share = wantedS > roomS ? roomS / wantedS : 1;
    rollCall += seconds(share * moreRollCallS);
    orders += seconds(share * moreOrdersS);
}

}  // namespace peco
