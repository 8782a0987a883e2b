// See Protocols.ned. peco_bridge/peers/mock/central.py is the same for the mock peer.
#include "protocols/Protocol.h"

using namespace omnetpp;

namespace peco {

class PlanFollower : public Protocol {
  protected:
    void initialize() override;
    void begin() override;
    void hear(const Packet& packet) override;
};

Define_Module(PlanFollower);

void PlanFollower::initialize() {
    Protocol::initialize();
    CheckedParameters given(*this);
    given.require(scenario->sink.has_value(), "peco-plan needs 'hasSink'");
    given.require(scenario->rollCallTime() + scenario->ordersTime() < seconds(scenario->deadlineS),
                  "'deadline' must leave room for 2.2 times 'collectionWindow'");
}

// The collector sends the status only if the sink's beacon calls the roll.
void PlanFollower::begin() {
    auto* status = new StatusPacket("STATUS");
    status->setLabel(id());
    status->setSensor(self());
    status->setBitLength(scenario->infoBits + scenario->precision.idBits);
    send(status, "lowerOut");
    simtime_t lastChance = periodStart + scenario->rollCallTime() + scenario->ordersTime();
    at(lastChance, Step::DEADLINE, "no orders", [this] { stayActiveUndecided(); });
}

void PlanFollower::hear(const Packet& packet) {
    auto* orders = dynamic_cast<const OrdersPacket*>(&packet);
    if (!orders) reject(packet);
    if (decided || id() < orders->getFirst() || id() >= orders->getFirst() + orders->getCount())
        return;
    // It listens to the end of the orders' window, as it may have to relay them.
    simtime_t afterRollCall = periodStart + scenario->rollCallTime();
    simtime_t windowStart = simTime() < afterRollCall ? periodStart : afterRollCall;
    settleAt(std::max(windowStart + scenario->ordersTime(), simTime()),
             orders->getActive().count(id()));
}

}  // namespace peco
