#include "protocols/Protocol.h"

#include <memory>

#include "node/Battery.h"
#include "radio/Radio.h"
#include "world/Network.h"

using namespace omnetpp;

namespace peco {

static const simsignal_t decisionDelaySignal = cComponent::registerSignal("decisionDelay");

void Protocol::initialize() {
    node = &Node::of(*this);
    scenario = &Network::of(*this).scenario();
    exchangeTime = node->radio().exchangeTime();
    WATCH(period);
    WATCH(decided);
}

void Protocol::startPeriod(int number) {
    Enter_Method_Silent();
    period = number;
    periodStart = simTime();
    decided = false;
    at(periodStart, Step::PERIOD, [this] { begin(); });
    at(periodStart + seconds(scenario->deadlineS), Step::DEADLINE, [this] {
        if (decided) return;
        count("missedActiveSleep");
        settle(true);
    });
}

void Protocol::halt() {
    Enter_Method_Silent();
    cancelTimers();
}

void Protocol::receive(cMessage* message) {
    std::unique_ptr<Packet> packet(check_and_cast<Packet*>(message));
    if (node->radioIsOn()) hear(*packet);
}

void Protocol::reject(const Packet& packet) const {
    throw cRuntimeError("unexpected packet '%s'", packet.getName());
}

void Protocol::settle(bool active) {
    cancelTimers();
    decided = true;
    emit(decisionDelaySignal, simTime() - periodStart);
    node->enter(active ? State::ACTIVE : State::SLEEP);
}

void Protocol::settleAt(simtime_t time, bool active) {
    decided = true;
    at(time, Step::SETTLE, [this, active] { settle(active); });
}

Sensor Protocol::self() const { return {id(), node->site().disc, node->battery().residual(), 0}; }

InfoPacket* Protocol::infoPacket(const Sensor& sensor) const {
    auto* info = new InfoPacket("INFO");
    info->setSensor(sensor);
    info->setBitLength(scenario->infoBits);
    return info;
}

void Protocol::broadcast(Packet* packet, const Block& scope, bool relayed, simtime_t spread) {
    packet->setScope(scope);
    packet->setRelayed(relayed);
    packet->setSpread(spread);
    send(packet, "lowerOut");
}

long Protocol::maxPacketBits() const { return node->radio().maxPacketBits(); }

}  // namespace peco
