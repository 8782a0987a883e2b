#include "protocols/Routes.h"

#include <algorithm>
#include <set>
#include <tuple>
#include <vector>

namespace peco {

namespace {

// A neighbour that has got the first share of its beacon's copies through is a next hop, and the
// planner is told of those with the second.
constexpr double ROUTE_COPIES = 0.6, TOLD_COPIES = 0.8;
constexpr int DEAF_ATTEMPTS = 6, DEAF_PERIODS = 100;  // unanswered in a row; and then avoided
constexpr size_t MOST_TOLD = 64;                      // so that a status fits a frame
constexpr uint32_t SCATTER = 2654435761;              // Knuth's multiplicative hash

}  // namespace

void Routes::startFlood(int number, int copies) {
    period = number;
    beaconCopies = copies;
    ownHops = node.isSink() ? 0 : NO_ROUTE;
    neighbourHops.clear();
    copiesHeard.clear();
}

bool Routes::hear(const BeaconPacket& beacon) {
    if (!isGoodLink(beacon) || node.isSink() || isDeafToUs(beacon.getOrigin())) return false;
    neighbourHops[beacon.getOrigin()] = beacon.getHops();
    bool isFirst = ownHops == NO_ROUTE;
    if (isFirst || beacon.getHops() < ownHops) ownHops = beacon.getHops() + 1;
    return isFirst;
}

bool Routes::isGoodLink(const BeaconPacket& beacon) {
    const Scenario& scenario = node.scenario();
    if (scenario.linksAreMeasured)
        return ++copiesHeard[beacon.getOrigin()] >= countsCopies * ROUTE_COPIES * beaconCopies;
    // A fading channel may bring a beacon from beyond the range, over a link too poor to use.
    Point sender = beacon.getHops() == 0 ? *scenario.sink : beacon.getPosition();
    return within(sender, node.position(), scenario.radioRangeM + scenario.precision.beaconStepM);
}

// The choice rotates with the node and the period, which spreads the relays' load. It moves on only
// after `tries` attempts, as a second relay would pass on a second copy if only the ACK was lost.
int Routes::nextHop(int attempts) const {
    std::vector<int> nearer;
    for (const auto& [neighbour, hops] : neighbourHops)
        if (hops < ownHops) nearer.push_back(neighbour);
    size_t turn = node.id() + period, change = attempts / node.scenario().tries;
    if (!countsCopies) return nearer[(turn + change) % nearer.size()];
    // On measured links it rotates only among the best, and moves on to the worse.
    std::rotate(nearer.begin(), nearer.begin() + turn % nearer.size(), nearer.end());
    std::stable_sort(nearer.begin(), nearer.end(),
                     [this](int a, int b) { return copiesHeard.at(a) > copiesHeard.at(b); });
    return nearer[change % nearer.size()];
}

// Of too many, the sink and a scattered few, chosen so that both ends mostly agree.
NodeSet Routes::heardWell() const {
    std::set<std::tuple<bool, uint32_t, int>> ranked;
    for (const auto& [other, copies] : copiesHeard)
        if (!countsCopies || copies >= TOLD_COPIES * beaconCopies)
            ranked.emplace(other != node.scenario().sinkId(), (node.id() + other) * SCATTER, other);
    NodeSet told;
    for (const auto& [isNoSink, rank, other] : ranked)
        if (told.size() < MOST_TOLD || node.isSink()) told.insert(other);
    return told;
}

void Routes::noteSilence(int neighbour) {
    unanswered[neighbour] = {unanswered[neighbour].attempts + 1, period};
}

// A measured link may go one way. That is forgotten in time, as the cause may have been another.
bool Routes::isDeafToUs(int neighbour) const {
    auto known = unanswered.find(neighbour);
    return known != unanswered.end() && known->second.attempts >= DEAF_ATTEMPTS &&
           period < known->second.period + DEAF_PERIODS;
}

}  // namespace peco
