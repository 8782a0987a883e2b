#include "node/Battery.h"

#include "node/Node.h"
#include "world/Network.h"

using namespace omnetpp;

namespace peco {

Define_Module(Battery);

void Battery::initialize() {
    const Scenario& scenario = Network::of(*this).scenario();
    left = nano(Node::of(*this).site().energyJ);
    bitNanojoules = scenario.energyByRadioState ? 0 : scenario.bitEnergyMj * 1e6;
    periodS = scenario.periodS;
    WATCH(left);
}

void Battery::setDraw(Consumer consumer, Account account, double powerMw) {
    settle();
    draws[consumer] = {account, powerMw};
    watchForEmpty();
}

void Battery::payForBits(long bits) {
    settle();
    spend(Account::COMMUNICATION, bits * bitNanojoules);
    watchForEmpty();
}

Nanojoules Battery::residual() {
    settle();
    return left;
}

const Accounts& Battery::spent() {
    settle();
    return accounts;
}

void Battery::settle() {
    double lastedNs = (simTime() - settledAt).raw();
    settledAt = simTime();
    for (const Draw& draw : draws) spend(draw.account, draw.powerMw * lastedNs / 1000);
}

void Battery::spend(Account account, double nanojoules) {
    Nanojoules paid = std::min(rounded(nanojoules), left);
    accounts[static_cast<size_t>(account)] += paid;
    left -= paid;
}

// Each period sets the draw anew, so nothing beyond one period needs a timer.
void Battery::watchForEmpty() {
    Enter_Method_Silent();
    cancelTimers();
    double powerMw = draws[NODE].powerMw + draws[RADIO].powerMw;
    double lastsNs = std::ceil(left * 1000.0 / powerMw);
    if (powerMw > 0 && lastsNs <= periodS * 1e9)
        at(simTime() + SimTime(lastsNs, SIMTIME_NS), Step::DRAINED,
           [this] { Node::of(*this).halt(); });
}

}  // namespace peco
