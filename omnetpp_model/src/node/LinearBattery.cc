// See Battery.ned.
#include "contract/Node.h"
#include "contract/Timers.h"

using namespace omnetpp;

namespace peco {

class LinearBattery : public TimedModule, public Battery {
  public:
    void setDraw(Consumer consumer, Account account, double powerMw) override;
    void payForBits(long bits) override;
    Nanojoules residual() override;
    const Accounts& spent() override;

  protected:
    void initialize() override;

  private:
    struct Draw {
        Account account = Account::SLEEP;
        double powerMw = 0;
    };

    void settle();
    void spend(Account account, double nanojoules);
    void watchForEmpty();

    Nanojoules left = 0;
    Accounts accounts{};
    std::array<Draw, 3> draws;
    simtime_t settledAt;
    double bitNanojoules = 0;
    double periodS = 0;
};

Define_Module(LinearBattery);

static const simsignal_t residualEnergySignal = cComponent::registerSignal("residualEnergy");

void LinearBattery::initialize() {
    const Scenario& scenario = Node::of(*this).scenario();
    left = nano(Node::of(*this).site().energyJ);
    bitNanojoules = scenario.energyByRadioState ? 0 : scenario.bitEnergyMj * 1e6;
    periodS = scenario.periodS;
    WATCH(left);
}

void LinearBattery::setDraw(Consumer consumer, Account account, double powerMw) {
    settle();
    draws[consumer] = {account, powerMw};
    watchForEmpty();
}

void LinearBattery::payForBits(long bits) {
    settle();
    spend(Account::COMMUNICATION, bits * bitNanojoules);
    watchForEmpty();
}

Nanojoules LinearBattery::residual() {
    settle();
    return left;
}

const Accounts& LinearBattery::spent() {
    settle();
    return accounts;
}

void LinearBattery::settle() {
    double lastedNs = (simTime() - settledAt).raw();
    settledAt = simTime();
    for (const Draw& draw : draws) spend(draw.account, draw.powerMw * lastedNs / 1000);
}

void LinearBattery::spend(Account account, double nanojoules) {
    Nanojoules paid = std::min(rounded(nanojoules), left);
    accounts[static_cast<size_t>(account)] += paid;
    left -= paid;
}

// Each period sets the draw anew, so nothing beyond one period needs a timer.
void LinearBattery::watchForEmpty() {
    Enter_Method_Silent();
    emit(residualEnergySignal, left / 1e9);
    cancelTimers();
    double powerMw = draws[NODE].powerMw + draws[RADIO].powerMw + draws[WINDOW].powerMw;
    double lastsNs = std::ceil(left * 1000.0 / powerMw);
    if (powerMw > 0 && lastsNs <= periodS * 1e9)
        at(simTime() + SimTime(lastsNs, SIMTIME_NS), Step::DRAINED, "battery empty",
           [this] { Node::of(*this).halt(); });
}

}  // namespace peco
