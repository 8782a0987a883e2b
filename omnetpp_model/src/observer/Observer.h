#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "contract/Node.h"
#include "contract/Timers.h"
#include "core/SpatialIndex.h"
#include "observer/Deliveries.h"

namespace peco {

// The values of the scalar endReason. They are stored in result files, so they never change.
enum class EndReason {
    NO_NODE_ALIVE,
    PERIOD_LIMIT,
    SIM_TIME_LIMIT,
    CLOCK_LIMIT,
    USER,
    OTHER,
    LOW_COVERAGE
};

// See Observer.ned.
class Observer : public TimedModule, private omnetpp::cListener {
  public:
    // For the network to call, before the observer is initialised.
    void watch(std::vector<const Node*> sensors, const SpatialIndex& neighbours);

    void startPeriod(int period, const std::vector<bool>& alive);
    void endPeriod();
    void endRun(EndReason reason);

  protected:
    void initialize() override;
    void finish() override;

  private:
    struct Period {
        double coveragePercent = 0;  // with a sink, that of the nodes whose readings arrived
        bool connected = true;       // as far as the lifetime asks
        double energyJ = 0;
    };

    using cListener::finish;
    using cListener::receiveSignal;
    void receiveSignal(omnetpp::cComponent* source, omnetpp::simsignal_t signal,
                       omnetpp::intval_t node, omnetpp::cObject* details) override;
    void receiveSignal(omnetpp::cComponent* source, omnetpp::simsignal_t signal,
                       omnetpp::cObject* handover, omnetpp::cObject* details) override;
    void sample(int period, const std::vector<bool>& alive);
    void countDeliveries(size_t readings);
    bool hasHope() const;
    void printProgress(int period, long aliveCount) const;
    EndReason whyStoppedFromOutside() const;

    std::optional<EndReason> endReason;
    std::vector<const Node*> nodes;
    const Scenario* scenario = nullptr;
    const SpatialIndex* links = nullptr;
    bool waitsForLastChance = false;
    double stopBelowPercent = 0;
    std::string connectivity;
    std::vector<Period> periods;
    size_t endedPeriods = 0;
    std::vector<Accounts> spentBefore;
    std::map<int, std::set<int>> leadersBySubregion;  // those whom some node follows
    std::set<int> leading;                            // those who take themselves for leaders
    std::vector<Disc> sensingInHandover;
    Deliveries deliveries;
};

}  // namespace peco
