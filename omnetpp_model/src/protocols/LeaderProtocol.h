#pragma once

#include <functional>
#include <map>

#include "protocols/Protocol.h"
#include "protocols/Wire.h"

namespace peco {

// See Protocols.ned.
class LeaderProtocol : public Protocol {
  public:
    // docs/explanation/radio.md has the diagram.
    enum class Phase {
        IDLE,        // settled for this period, or off
        GREETING,    // the HELLO round of the first period, on a real channel
        ELECTING,    // INFO, and on a real channel the claims
        FOLLOWING,   // a member waits for its ActiveSleep
        DECIDING,    // the leader computes
        ANNOUNCING,  // the leader sends the copies of its ActiveSleep
        RELAYING,    // a member has its ActiveSleep, and passes on the later copies
    };

    void halt() override;

  protected:
    void initialize() override;
    void begin() override;
    void hear(const Packet& packet) override;
    void settle(bool active) override;

    // Runs on every member when the election is over. It leads to announce() on the leader.
    virtual void decide();
    void announce();

    v1::DecideRequest request() const;
    // Asks the service, spends the computation time up to a cap, and goes on with `schedules` set.
    void solve(v1::DecideRequest request, double capS, std::function<void()> then);

    bool isLeader() const { return leader == id(); }
    omnetpp::simtime_t electionTime() const;

    Block subregion;
    Sensors members;      // heard in this period, this node included
    Schedules schedules;  // the leader's, for all members
    std::map<int, double> logPrices;

  private:
    void enter(Phase next);
    void exchangeInfo();
    void claim();
    void repeatInfo();
    void endElection();
    void hearSensor(const Sensor& sensor);
    void hearActiveSleep(const ActiveSleepPacket& packet);
    void adopt(uint32_t own, int copiesLeft);

    std::map<int, Disc> known;  // every member ever heard
    int leader = -1;
    Phase phase = Phase::IDLE;

    NodeSet claimants;
    NodeSet listedBy;
    bool claimIsStale = false;

    int ledInPeriod = -1;
    bool reusable = false;
    int toldInPeriod = -1;
    uint32_t activePeriods = 0;
};

std::ostream& operator<<(std::ostream& out, LeaderProtocol::Phase phase);

}  // namespace peco
