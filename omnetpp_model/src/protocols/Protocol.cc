#include "protocols/Protocol.h"

#include <memory>

using namespace omnetpp;

namespace peco {

static const simsignal_t decisionDelaySignal = cComponent::registerSignal("decisionDelay");

void Protocol::initialize() {
    node = &Node::of(*this);
    scenario = &node->scenario();
    exchangeTime = node->radio().exchangeTime();
    WATCH(period);
    WATCH(decided);
}

void Protocol::startPeriod(int number) {
    Enter_Method_Silent();
    period = number;
    periodStart = simTime();
    decided = false;
    at(periodStart, Step::PERIOD, "begin", [this] { begin(); });
    at(periodStart + seconds(scenario->deadlineS), Step::DEADLINE, "deadline",
       [this] { stayActiveUndecided(); });
}

void Protocol::stayActiveUndecided() {
    if (decided) return;
    EV_WARN << "no decision has come, so staying active\n";
    count("missedActiveSleep");
    settle(true);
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
    EV_INFO << (active ? "active" : "asleep") << " for the rest of period " << period << "\n";
    emit(decisionDelaySignal, simTime() - periodStart);
    node->enter(active ? State::ACTIVE : State::SLEEP);
}

void Protocol::settleAt(simtime_t time, bool active) {
    decided = true;
    at(time, Step::SETTLE, "settle", [this, active] { settle(active); });
}

// A node that ranked its exact energy against its neighbours' rounded ones would disagree with
// them.
Sensor Protocol::self() const {
    Sensor own{id(), node->site().disc, node->battery().residual(), 0};
    return channelIsLossy() ? scenario->precision.asCarried(own) : own;
}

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
    EV_DETAIL << "sending " << packet->getName() << " to " << describe(scope) << "\n";
    send(packet, "lowerOut");
}

long Protocol::maxPacketBits() const { return node->radio().maxPacketBits(); }

}  // namespace peco
