#pragma once

#include <map>

#include "contract/Node.h"
#include "contract/Packets_m.h"

namespace peco {

// A node's ways to the sink, as the latest flood of beacons has shown them.
class Routes {
  public:
    // With `countsCopies`, the share of a beacon's copies that arrive tells how good a link is.
    Routes(Node& node, bool countsCopies) : node(node), countsCopies(countsCopies) {}

    void startFlood(int period, int beaconCopies);
    bool hear(const BeaconPacket& beacon);  // true if this is the flood's first way to the sink
    int hops() const { return ownHops; }
    int nextHop(int attempts) const;
    NodeSet heardWell() const;

    void noteSilence(int neighbour);
    void noteAnswer(int neighbour) { unanswered.erase(neighbour); }

  private:
    static constexpr int NO_ROUTE = -1;

    struct Silence {
        int attempts = 0;
        int period = 0;  // of the last
    };

    bool isGoodLink(const BeaconPacket& beacon);
    bool isDeafToUs(int neighbour) const;

    Node& node;
    bool countsCopies;
    std::map<int, Silence> unanswered;  // by neighbour, on measured links. It outlasts a flood

    int period = 0, beaconCopies = 1;
    int ownHops = NO_ROUTE;
    std::map<int, int> neighbourHops;  // by id, as each one's beacon said
    std::map<int, int> copiesHeard;    // of each one's beacon, on measured links
};

}  // namespace peco
