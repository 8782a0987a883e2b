#include "radio/Crowding.h"

#include <algorithm>
#include <cmath>

namespace peco {
namespace {

// The usual time serves up to so many nodes in all, or so many in one node's range.
constexpr double FEW_NODES = 200, FEW_NEIGHBOURS = 150;
constexpr double TIME_A_NEIGHBOUR_S = 0.027;  // with much less, members miss their ActiveSleep
// An election and its ActiveSleeps fit into so many exchanges, and so many more for each try.
constexpr double EXCHANGES = 2, EXCHANGES_A_TRY = 0.75;
constexpr double EXCHANGE_IN_SLOTS = 4;  // then peco-coop's reports take half of a slot

double longestExchangeS(const Scenario& scenario) {
    double exchanges = EXCHANGES + EXCHANGES_A_TRY * scenario.tries;
    double longestS = (scenario.deadlineS - scenario.maxComputationS) / exchanges;
    if (!scenario.has(ProtocolRow::TAKES_TURNS)) return longestS;
    double turnsS = scenario.coopSweeps * std::pow(scenario.coopReach + 1, 2) * scenario.coopSlotS;
    return std::min({longestS, (scenario.deadlineS - turnsS) / exchanges,
                     EXCHANGE_IN_SLOTS * scenario.coopSlotS});
}

}  // namespace

double crowdingFactor(const Scenario& scenario, double usualS) {
    if (!scenario.has(ProtocolRow::HAS_LEADERS) || scenario.nodeCount <= FEW_NODES) return 1;
    const Rectangle& field = scenario.field();
    // The range is taken for a square of the same area, which a narrow field does not fill.
    double sideM = std::sqrt(M_PI) * scenario.radioRangeM;
    double share = sideM / std::max(sideM, field.width()) * sideM / std::max(sideM, field.height());
    double neighbours = scenario.nodeCount * share;
    if (neighbours <= FEW_NEIGHBOURS) return 1;
    double wantedS = std::min(TIME_A_NEIGHBOUR_S * neighbours, longestExchangeS(scenario));
    return std::max(1.0, wantedS / usualS);
}

}  // namespace peco
