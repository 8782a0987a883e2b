#include "observer/Observer.h"

#include <iostream>
#include <utility>

using namespace omnetpp;

namespace peco {

Define_Module(Observer);

static const simsignal_t keepsSensingSignal = cComponent::registerSignal("keepsSensing");

void Observer::watch(std::vector<const Node*> sensors, const SpatialIndex& neighbours) {
    nodes = std::move(sensors);
    scenario = &nodes.front()->scenario();
    links = &neighbours;
}

void Observer::initialize() {
    cModule* network = getParentModule();
    CheckedParameters given(*network);
    stopBelowPercent = given.number("stopBelow", 0, 100);
    waitsForLastChance = given.choice("stopAt", {"first-miss", "last-chance"}) == "last-chance";
    connectivity = given.choice("connectivity", {"ignore", "living", "active"});
    spentBefore.resize(nodes.size());
    network->subscribe("leaderChosen", this);
    network->subscribe(keepsSensingSignal, this);
    network->subscribe("readingsTaken", this);
}

void Observer::receiveSignal(cComponent*, simsignal_t, cObject* handover, cObject*) {
    deliveries.add(*check_and_cast<Handover*>(handover), simTime());
}

void Observer::receiveSignal(cComponent* source, simsignal_t signal, intval_t node, cObject*) {
    if (signal == keepsSensingSignal) return sensingInHandover.push_back(nodes[node]->site().disc);
    leadersBySubregion[scenario->subregions.cellOf(nodes[node]->position())].insert(node);
    if (source->getParentModule() == nodes[node]) leading.insert(node);
}

void Observer::startPeriod(int period, const std::vector<bool>& alive) {
    Enter_Method_Silent();
    at(simTime() + seconds(scenario->periodS / 2), Step::DEADLINE, "sample",
       [this, period, alive] { sample(period, alive); });
}

void Observer::sample(int period, const std::vector<bool>& alive) {
    std::vector<bool> active(alive.size());
    std::vector<Disc> discs;
    simsignal_t activeNodeSignal = registerSignal("activeNode");
    for (int k = 0; k < static_cast<int>(alive.size()); k++) {
        const Node& node = *nodes[k];
        if (node.state() != State::ACTIVE) continue;
        active[k] = true;
        discs.push_back(node.site().disc);
        emit(activeNodeSignal, k);
    }
    bool livingConnected = links->connected(alive), activeConnected = links->connected(active);
    long aliveCount = std::count(alive.begin(), alive.end(), true);
    double coverage = scenario->ground.coveragePercent(discs);
    bool connected = connectivity == "living" ? livingConnected : activeConnected;
    periods.push_back({coverage, connected || connectivity == "ignore"});

    emit(registerSignal("coverage"), coverage);
    emit(registerSignal("activeRatio"), 100.0 * discs.size() / alive.size());
    emit(registerSignal("aliveNodes"), aliveCount);
    emit(registerSignal("livingConnected"), livingConnected);
    emit(registerSignal("activeConnected"), activeConnected);
    for (const auto& [subregion, leaders] : leadersBySubregion)
        if (leaders.size() > 1) emit(registerSignal("leaderConflicts"), subregion);
    leadersBySubregion.clear();
    for (int leader : std::exchange(leading, {})) emit(registerSignal("leaderNode"), leader);
    if (scenario->has(ProtocolRow::TAKES_TURNS))
        emit(registerSignal("handoverCoverage"),
             scenario->ground.coveragePercent(std::exchange(sensingInHandover, {})));
    if (!scenario->sink) return printProgress(period, aliveCount);
    at(simTime() + seconds(scenario->collectionWindowS), Step::DEADLINE, "count deliveries",
       [this, period, aliveCount, readings = discs.size()] {
           countDeliveries(readings);
           printProgress(period, aliveCount);
       });
}

void Observer::countDeliveries(size_t readings) {
    simtime_t windowStart = simTime() - seconds(scenario->collectionWindowS);
    std::vector<Disc> discs;
    for (const auto& [k, arrival] : std::exchange(deliveries, {}).arrivalsAt(scenario->sinkId())) {
        discs.push_back(nodes[k]->site().disc);
        emit(registerSignal("deliveredNode"), k);
        emit(registerSignal("firstHop"), arrival.firstHop);
        emit(registerSignal("readingHops"), arrival.hops);
        emit(registerSignal("readingDelay"), arrival.time - windowStart);
    }
    periods.back().coveragePercent = scenario->ground.coveragePercent(discs);
    emit(registerSignal("deliveredCoverage"), periods.back().coveragePercent);
    if (readings > 0) emit(registerSignal("deliveryRatio"), 100.0 * discs.size() / readings);
}

void Observer::printProgress(int period, long aliveCount) const {
    if (!par("printProgress")) return;
    std::cout << "progress " << period << ' ' << aliveCount << ' ' << periods.back().coveragePercent
              << std::endl;
}

void Observer::endPeriod() {
    Enter_Method_Silent();
    endedPeriods++;
    std::array<double, ACCOUNT_NAMES.size()> nanojoules{};
    for (size_t k = 0; k < spentBefore.size(); k++) {
        const Accounts& spent = nodes[k]->battery().spent();
        for (size_t i = 0; i < spent.size(); i++) nanojoules[i] += spent[i] - spentBefore[k][i];
        spentBefore[k] = spent;
    }
    for (size_t i = 0; i < nanojoules.size(); i++) {
        emit(registerSignal((ACCOUNT_NAMES[i] + std::string("Energy")).c_str()),
             nanojoules[i] / 1e9);
        periods.back().energyJ += nanojoules[i] / 1e9;
    }
    if (periods.back().coveragePercent < stopBelowPercent && !hasHope())
        endRun(EndReason::LOW_COVERAGE);
}

bool Observer::hasHope() const {
    if (!waitsForLastChance) return false;
    std::vector<Disc> discs;
    for (const Node* node : nodes)
        if (node->aboveThreshold()) discs.push_back(node->site().disc);
    return scenario->ground.coveragePercent(discs) >= stopBelowPercent;
}

void Observer::endRun(EndReason reason) {
    endReason = reason;
    endSimulation();
}

// OMNeT++ calls finish() after a time limit or a signal too, and does not say which it was.
EndReason Observer::whyStoppedFromOutside() const {
    auto limitS = [](const char* name) {
        return getEnvir()->getConfig()->getAsDouble(cConfigOption::find(name), -1);
    };
    double simLimitS = limitS("sim-time-limit");
    if (simLimitS >= 0 && simTime() >= simLimitS) return EndReason::SIM_TIME_LIMIT;
    if (hasGUI() || getEnvir()->idle()) return EndReason::USER;
    bool clockIsLimited = limitS("cpu-time-limit") >= 0 || limitS("real-time-limit") >= 0;
    return clockIsLimited ? EndReason::CLOCK_LIMIT : EndReason::OTHER;
}

void Observer::finish() {
    recordScalar("endReason", static_cast<int>(endReason ? *endReason : whyStoppedFromOutside()));
    periods.resize(endedPeriods);  // a run may be stopped within a period
    recordScalar("periods", periods.size());
    for (int threshold : {95, 90, 85, 80, 50}) {
        size_t lifetime = 0;
        double energyJ = 0;
        for (const Period& period : periods) {
            if (period.coveragePercent < threshold || !period.connected) break;
            lifetime++;
            energyJ += period.energyJ;
        }
        std::string suffix = std::to_string(threshold);
        recordScalar(("lifetime" + suffix).c_str(), lifetime);
        if (lifetime > 0 && (threshold == 95 || threshold == 50))
            recordScalar(("energyPerPeriod" + suffix).c_str(), energyJ / lifetime, "J");
    }
}

}  // namespace peco
