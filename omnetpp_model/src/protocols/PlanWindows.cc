#include "protocols/PlanWindows.h"

#include <algorithm>
#include <cmath>

using namespace omnetpp;

namespace peco {
namespace {

// At 250 kbit/s the default windows suit so many nodes, up to so many radio ranges from the sink.
constexpr double FEW_NODES = 200, FEW_RANGES = 8;
constexpr double ROLL_CALL_S = 10, FLOOD_S = 1;
constexpr double LONGER_STATUSES = 3;  // on measured links, where they list the neighbours
constexpr double ASKING_S = 1;         // after the flood, for the nodes that it has missed
constexpr double MOST_OF_ROOM = 0.9;   // of the time to the deadline, which must come last

}  // namespace

PlanWindows::PlanWindows(const Node& node) {
    const Scenario& scenario = node.scenario();
    rollCall = scenario.rollCallTime();
    orders = scenario.ordersTime();
    if (!scenario.sink || node.radio().exchangeTime() == 0) return;
    const Rectangle& field = scenario.field();
    Point sink = *scenario.sink;
    farthestM = std::hypot(std::max(sink.x - field.xMin, field.xMax - sink.x),
                           std::max(sink.y - field.yMin, field.yMax - sink.y));
    double crowd = scenario.nodeCount / FEW_NODES;
    double depth = farthestM / scenario.radioRangeM / FEW_RANGES;
    isLarge = crowd > 1 || depth > 1 || scenario.linksAreMeasured;
    if (!isLarge) return;
    // Every status passes the sink's neighbours, while a flood only has to cross the field.
    double rollCallS = ROLL_CALL_S * std::max(crowd, depth);
    if (scenario.linksAreMeasured) rollCallS = LONGER_STATUSES * std::max(rollCallS, ROLL_CALL_S);
    double ordersS = FLOOD_S * std::max(std::sqrt(crowd), depth) + ASKING_S;
    double moreRollCallS = std::max(0.0, rollCallS - rollCall.dbl());
    double moreOrdersS = std::max(0.0, ordersS - orders.dbl());
    double roomS = MOST_OF_ROOM * std::max(0.0, scenario.deadlineS - (rollCall + orders).dbl());
    double wantedS = moreRollCallS + moreOrdersS, share = wantedS > roomS ? roomS / wantedS : 1;
    rollCall += seconds(share * moreRollCallS);
    orders += seconds(share * moreOrdersS);
}

}  // namespace peco
