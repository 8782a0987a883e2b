// See Protocols.ned. peco_bridge/peers/mock/central.py is the same for the mock peer.
#include <optional>
#include <vector>

#include "contract/Streams.h"
#include "protocols/PlanWindows.h"
#include "protocols/Protocol.h"

using namespace omnetpp;

namespace peco {

namespace {

constexpr double FLOOD_SHARE = 0.5;  // of the orders' window. The rest is for rounds of asking.
constexpr int ASKING_ROUNDS = 4;
constexpr double ASKING_SHARE = 0.25;  // of a round. The rest is for the answers.

}  // namespace

class PlanFollower : public Protocol {
  protected:
    void initialize() override;
    void begin() override;
    void hear(const Packet& packet) override;

  private:
    struct Part {
        int first;
        std::vector<bool> active;
    };

    void askLater();
    void answerLater(int asker);
    void sendOrders(int first, int count, bool active, simtime_t spread);
    std::optional<bool> ordersOf(int other) const;
    simtime_t windowStart() const;
    simtime_t roundTime() const { return windows.orders * (1 - FLOOD_SHARE) / ASKING_ROUNDS; }

    PlanWindows windows;
    std::vector<Part> heard;  // in this period
    NodeSet unanswered;       // who has asked, with no answer heard since
};

Define_Module(PlanFollower);

void PlanFollower::initialize() {
    Protocol::initialize();
    windows = PlanWindows(*node);
    CheckedParameters given(*this);
    given.require(scenario->sink.has_value(), "peco-plan needs 'hasSink'");
    given.require(scenario->rollCallTime() + scenario->ordersTime() < seconds(scenario->deadlineS),
                  "'deadline' must leave room for 2.2 times 'collectionWindow'");
}

// The collector sends the status only if the sink's beacon calls the roll.
void PlanFollower::begin() {
    heard.clear();
    unanswered.clear();
    auto* status = new StatusPacket("STATUS");
    status->setLabel(id());
    status->setSensor(self());
    status->setBitLength(scenario->infoBits + scenario->precision.idBits);
    send(status, "lowerOut");
    simtime_t lastChance = periodStart + windows.rollCall + windows.orders;
    at(lastChance, Step::DEADLINE, "no orders", [this] { stayActiveUndecided(); });
}

void PlanFollower::hear(const Packet& packet) {
    auto* orders = dynamic_cast<const OrdersPacket*>(&packet);
    if (!orders) reject(packet);
    // Orders for no node are the question of node `first` for its own.
    if (orders->getCount() == 0) return answerLater(orders->getFirst());
    if (orders->getCount() == 1) unanswered.erase(orders->getFirst());
    heard.push_back({orders->getFirst(), std::vector<bool>(orders->getCount())});
    for (int active : orders->getActive()) heard.back().active[active - orders->getFirst()] = true;
    if (decided) return;
    // It listens to the end of the orders' window, as it may have to relay them.
    if (auto active = ordersOf(id()))
        settleAt(std::max(windowStart() + windows.orders, simTime()), *active);
    else if (windows.isLarge && heard.size() == 1)
        askLater();
}

void PlanFollower::askLater() {
    simtime_t first = std::max(windowStart() + windows.orders * FLOOD_SHARE, simTime());
    for (int round = 0; round < ASKING_ROUNDS; round++)
        at(first + roundTime() * round, Step::SPEAK, "ask for orders", [this] {
            if (!decided) sendOrders(id(), 0, false, roundTime() * ASKING_SHARE);
        });
}

// A neighbour holds back if it hears another's answer first.
void PlanFollower::answerLater(int asker) {
    std::optional<bool> active = ordersOf(asker);
    if (!active || !unanswered.insert(asker).second) return;
    simtime_t delay = roundTime() * (1 - ASKING_SHARE) * getRNG(STREAM_JITTER)->doubleRand();
    at(simTime() + delay, Step::SPEAK, "answer", [=] {
        if (unanswered.erase(asker)) sendOrders(asker, 1, *active, 0);
    });
}

void PlanFollower::sendOrders(int first, int count, bool active, simtime_t spread) {
    auto* orders = new OrdersPacket("ORDERS");
    orders->setFirst(first);
    orders->setCount(count);
    if (active) orders->setActive({first});
    orders->setBitLength(count);
    broadcast(orders, wholeField(), false, spread);
}

std::optional<bool> PlanFollower::ordersOf(int other) const {
    for (const auto& [first, active] : heard)
        if (first <= other && other - first < static_cast<int>(active.size()))
            return active[other - first];
    return std::nullopt;
}

// Orders come at the start of a period, or after its roll call.
simtime_t PlanFollower::windowStart() const {
    simtime_t afterRollCall = periodStart + windows.rollCall;
    return simTime() < afterRollCall ? periodStart : afterRollCall;
}

}  // namespace peco
