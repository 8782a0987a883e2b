// See Protocols.ned. peco_bridge/peers/mock/central.py is the same for the mock peer.
#include <deque>
#include <utility>

#include "bridge/Bridge.h"
#include "protocols/Protocol.h"
#include "protocols/Wire.h"

using namespace omnetpp;

namespace peco {

class PlanningSink : public Protocol {
  protected:
    void begin() override;
    void hear(const Packet& packet) override;

  private:
    void planAgain();
    void estimateCosts(v1::PlanRequest& request) const;
    void sendOrders();

    std::deque<NodeSet> plan;  // from this period on
    Sensors present;           // at the last roll call
    int nextRollCall = 1;
    int readingsExpected = 0;
    int readingsArrived = 0;
};

Define_Module(PlanningSink);

namespace {

// How many packets a node is reckoned to hear or send for a shift, and for a roll call.
constexpr double SHIFT_PACKETS = 10, ROLL_CALL_PACKETS = 40;
constexpr double REAL_CHANNEL_FACTOR = 3;  // headers, overhearing, relaying and retries
constexpr double CC2420_LISTENING_MW = 62;

}  // namespace

void PlanningSink::begin() {
    decided = true;
    bool planHolds = std::exchange(readingsArrived, 0) == readingsExpected;
    // Only a roll call tells which of the sleeping nodes have failed.
    bool mayHaveFailed = scenario->settings.expect_failures() > 0;
    if (planHolds && !mayHaveFailed && !plan.empty() && period < nextRollCall)
        return at(simTime(), Step::ANNOUNCE, "send orders", [this] { sendOrders(); });
    EV_INFO << "calling the roll" << (planHolds ? "" : ", as the readings were not as planned")
            << "\n";
    present.clear();
    send(new BeaconPacket("ROLL CALL"), "lowerOut");
    at(simTime() + scenario->rollCallTime(), Step::CONCLUDE, "plan", [this] { planAgain(); });
}

void PlanningSink::hear(const Packet& packet) {
    if (auto* status = dynamic_cast<const StatusPacket*>(&packet))
        present[status->getSensor().id] = status->getSensor();
    else if (auto* reading = dynamic_cast<const ReadingPacket*>(&packet))
        readingsArrived += reading->getCount();
    else
        reject(packet);
}

void PlanningSink::planAgain() {
    v1::PlanRequest request;
    for (const auto& [member, sensor] : present) {
        v1::Sensor* message = request.add_sensors();
        toWire(member, sensor.disc, message);
        message->set_energy(sensor.energy / 1e9);
    }
    toWire(scenario->field(), request.mutable_field());
    toWire(*scenario->sink, request.mutable_sink());
    request.set_radio_range(scenario->radioRangeM);
    request.set_grid_step(scenario->gridStepM);
    *request.mutable_settings() = scenario->settings;
    estimateCosts(request);
    for (const NodeSet& active : plan)
        request.add_earlier()->mutable_active()->Add(active.begin(), active.end());
    node->bridge().plan(std::move(request), [this](const v1::Plan& reply) {
        plan.clear();
        for (const auto& planned : reply.periods())
            plan.emplace_back(planned.active().begin(), planned.active().end());
        EV_INFO << present.size() << " nodes answered, and last " << plan.size() << " periods\n";
        count("decided");
        if (reply.stopped()) count("unproven");
        // The costs are estimates, so the batteries are read again when half of the plan is used.
        nextRollCall = period + (plan.size() + 1) / 2;
        at(simTime(), Step::ANNOUNCE, "send orders", [this] { sendOrders(); });
    });
}

void PlanningSink::estimateCosts(v1::PlanRequest& request) const {
    const Scenario& s = *scenario;
    double listeningW = (s.energyByRadioState ? CC2420_LISTENING_MW : s.listeningMw) / 1000;
    double bitJ = s.energyByRadioState ? 0 : s.bitEnergyMj / 1000;
    if (channelIsLossy()) bitJ *= REAL_CHANNEL_FACTOR;
    int idBits = s.precision.idBits;
    request.set_shift_j(s.settings.active_period_j() + listeningW * s.collectionWindowS +
                        bitJ * SHIFT_PACKETS * (s.readingBits + 2 * idBits));
    request.set_idle_j(s.settings.sleep_period_j() + listeningW * s.ordersTime().dbl() +
                       bitJ * s.nodeCount);
    request.set_roll_call_j(listeningW * s.rollCallTime().dbl() +
                            bitJ * ROLL_CALL_PACKETS * (s.infoBits + idBits));
}

void PlanningSink::sendOrders() {
    at(simTime() + scenario->ordersTime(), Step::SETTLE, "end of orders",
       [this] { node->enter(State::ACTIVE); });
    if (plan.empty()) return;
    const NodeSet& active = plan.front();
    readingsExpected = active.size();
    int most = std::max(1L, maxPacketBits() - 2 * scenario->precision.idBits);
    for (long first = 0; first < scenario->nodeCount; first += most) {
        auto* orders = new OrdersPacket("ORDERS");
        orders->setFirst(first);
        orders->setCount(std::min<long>(most, scenario->nodeCount - first));
        orders->setActive(
            {active.lower_bound(first), active.lower_bound(first + orders->getCount())});
        orders->setBitLength(orders->getCount());
        orders->setCopies(scenario->tries);
        broadcast(orders, wholeField(), true, channelIsLossy() ? scenario->ordersTime() / 4 : 0);
    }
    plan.pop_front();
}

}  // namespace peco
