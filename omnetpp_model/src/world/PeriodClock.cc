// See PeriodClock.ned.
#include <limits>
#include <numeric>

#include "contract/Node.h"
#include "contract/Streams.h"
#include "contract/Timers.h"
#include "observer/Observer.h"
#include "world/Network.h"

using namespace omnetpp;

namespace peco {

class PeriodClock : public TimedModule {
  protected:
    void initialize() override;

  private:
    struct Failure {
        int node;
        double afterS;
        int downPeriods;
    };
    static constexpr int NEVER = std::numeric_limits<int>::max();

    void readScript();
    double timeOf(const std::string& name) const;
    void startPeriod();
    std::vector<Failure> failuresOfThisPeriod();

    Network* network = nullptr;
    int period = 0;
    std::multimap<int, Failure> script;
    double failureRate = 0;
    Failure randomFailure{};
    std::vector<int> backInPeriod;
    // Subregion by subregion: nodes that talk to each other are then in the processor's cache.
    std::vector<int> startOrder;
};

Define_Module(PeriodClock);

static const simsignal_t nodeFailedSignal = cComponent::registerSignal("nodeFailed");

void PeriodClock::initialize() {
    network = &Network::of(*this);
    CheckedParameters given(*network);
    failureRate = given.number("failureRate", 0, 1);
    randomFailure.afterS = timeOf(given.choice("failureTime", {"before", "after"}));
    randomFailure.downPeriods = given.whole("downPeriods", 0, 100000);
    backInPeriod.resize(network->sites().size());
    startOrder.resize(backInPeriod.size());
    std::iota(startOrder.begin(), startOrder.end(), 0);
    auto subregionOf = [this](int k) {
        return network->scenario().subregions.cellOf(network->sites()[k].disc.centre);
    };
    std::stable_sort(startOrder.begin(), startOrder.end(),
                     [&](int a, int b) { return subregionOf(a) < subregionOf(b); });
    readScript();
    WATCH(period);
    at(0, Step::PERIOD, "next period", [this] { startPeriod(); });
}

double PeriodClock::timeOf(const std::string& name) const {
    const Scenario& scenario = network->scenario();
    if (name != "before" && name != "after") return -1;
    return name == "before" ? 0 : (scenario.deadlineS + scenario.periodS / 2) / 2;
}

void PeriodClock::readScript() {
    CheckedParameters given(*network);
    auto* entries = check_and_cast<cValueArray*>(network->par("failures").objectValue());
    for (int i = 0; i < entries->size(); i++) {
        auto& entry = *check_and_cast<cValueMap*>(entries->get(i).objectValue());
        auto whole = [&](const char* key, int absent) {
            return entry.containsKey(key) ? static_cast<int>(entry.get(key).intValue()) : absent;
        };
        cValue when = entry.containsKey("when") ? entry.get("when") : cValue("before");
        Failure failure{
            whole("node", -1),
            when.isNumeric() ? when.doubleValue() : timeOf(opp_strlower(when.stringValue())),
            whole("down_periods", 0)};
        given.require(failure.node >= 0 && failure.node < static_cast<int>(backInPeriod.size()),
                      "each of 'failures' needs a node index below numNodes");
        given.require(whole("period", 0) >= 1 && failure.downPeriods >= 0,
                      "each of 'failures' needs a period from 1, and down_periods from 0");
        given.require(failure.afterS >= 0 && failure.afterS < network->scenario().periodS,
                      "'when' in 'failures' must be before, after, or seconds within a period");
        script.emplace(whole("period", 0), failure);
    }
}

std::vector<PeriodClock::Failure> PeriodClock::failuresOfThisPeriod() {
    std::vector<Failure> failures;
    for (auto [entry, end] = script.equal_range(period); entry != end; ++entry)
        failures.push_back(entry->second);
    for (size_t k = 0; failureRate > 0 && k < backInPeriod.size(); k++)
        if (getRNG(STREAM_FAILURE)->doubleRand() < failureRate)
            failures.push_back(
                {static_cast<int>(k), randomFailure.afterS, randomFailure.downPeriods});
    return failures;
}

void PeriodClock::startPeriod() {
    const Scenario& scenario = network->scenario();
    auto& observer = network->part<Observer>("observer");
    if (period > 0) observer.endPeriod();
    if (period == (scenario.maxPeriods ? scenario.maxPeriods : 100000))
        observer.endRun(EndReason::PERIOD_LIMIT);
    period++;

    int count = backInPeriod.size();
    auto node = [this](int k) -> Node& { return network->part<Node>("node", k); };
    std::vector<bool> alive(count);
    for (int k = 0; k < count; k++)
        alive[k] = node(k).aboveThreshold() && backInPeriod[k] <= period;
    for (const auto& [k, afterS, downPeriods] : failuresOfThisPeriod()) {
        if (!alive[k] || backInPeriod[k] > period) continue;
        emit(nodeFailedSignal, k);
        backInPeriod[k] = downPeriods ? period + downPeriods : NEVER;
        if (afterS == 0)
            alive[k] = false;
        else
            at(simTime() + seconds(afterS), Step::FAIL, "node failure",
               [node, k = k] { node(k).halt(); });
    }
    bool goesOn = false;
    for (int k = 0; k < count; k++)
        goesOn |= alive[k] || (node(k).aboveThreshold() && backInPeriod[k] != NEVER);
    if (!goesOn) observer.endRun(EndReason::NO_NODE_ALIVE);

    EV_INFO << "period " << period << " starts with "
            << std::count(alive.begin(), alive.end(), true) << " nodes\n";
    observer.startPeriod(period, alive);
    for (int k : startOrder) {
        node(k).halt();
        if (alive[k]) node(k).startPeriod(period);
    }
    if (scenario.sink) {
        Node& sink = network->part<Node>("sink");
        sink.halt();
        sink.startPeriod(period);
    }
    at(simTime() + seconds(scenario.periodS), Step::PERIOD, "next period",
       [this] { startPeriod(); });
}

}  // namespace peco
