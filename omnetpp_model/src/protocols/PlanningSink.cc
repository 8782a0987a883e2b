// See Protocols.ned. peco_bridge/peers/mock/central.py is the same for the mock peer.
#include <deque>
#include <utility>

#include "bridge/Bridge.h"
#include "protocols/FailureCount.h"
#include "protocols/PlanWindows.h"
#include "protocols/Protocol.h"
#include "protocols/Statuses_m.h"
#include "protocols/Wire.h"

using namespace omnetpp;

namespace peco {

class PlanningSink : public Protocol {
  protected:
    void initialize() override;
    void begin() override;
    void hear(const Packet& packet) override;

  private:
    void planAgain();
    void estimateCosts(v1::PlanRequest& request) const;
    void tellLinks(v1::PlanRequest& request);
    void countFailures(const v1::PlanRequest& request);
    double failureRate() const;
    void sendOrders();
    void sendPart(const NodeSet& active, long first, long most, simtime_t spread);

    PlanWindows windows;
    std::deque<NodeSet> plan;  // from this period on
    std::deque<NodeSet> past;  // the latest orders
    Sensors present;           // at the last roll call
    int nextRollCall = 1;
    int readingsExpected = 0;
    int readingsArrived = 0;
    // On measured links: whom each node and the sink hear, and what this roll call has told of it.
    std::map<int, NodeSet> heard, told;

    int lastRollCall = 0;
    Sensors reported;           // at the roll call before
    std::map<int, int> served;  // the shifts that were ordered since
    FailureCount failures;
    bool lackedReadings = false, hasSeenAFailure = false;
};

Define_Module(PlanningSink);

namespace {

// How many packets a node is reckoned to hear or send for a shift, and for a roll call.
constexpr double SHIFT_PACKETS = 10, ROLL_CALL_PACKETS = 40;
constexpr double REAL_CHANNEL_FACTOR = 3;  // headers, overhearing, relaying and retries
// Of orders that a request recalls, so that blind spells do not start anew.
constexpr size_t PAST_PERIODS = 32;
constexpr double CC2420_LISTENING_MW = 62;
constexpr int GUESS_WEIGHT = 400;          // expectFailures counts as so many periods of a node
constexpr double NOTABLE_FAILURES = 0.02;  // in a period. With fewer, a roll call does not pay

}  // namespace

void PlanningSink::initialize() {
    Protocol::initialize();
    windows = PlanWindows(*node);
}

void PlanningSink::begin() {
    decided = true;
    int surplus = std::exchange(readingsArrived, 0) - readingsExpected;
    // Among many readings, a lost ACK makes some count twice in most periods.
    bool planHolds = surplus == 0 || (surplus > 0 && windows.isLarge);
    // Only a roll call tells which of the sleeping nodes have failed.
    bool mayHaveFailed = failureRate() * scenario->nodeCount >= NOTABLE_FAILURES;
    lackedReadings = surplus < 0;
    if (planHolds && !mayHaveFailed && !plan.empty() && period < nextRollCall)
        return at(simTime(), Step::ANNOUNCE, "send orders", [this] { sendOrders(); });
    EV_INFO << "calling the roll" << (planHolds ? "" : ", as the readings were not as planned")
            << "\n";
    present.clear();
    send(new BeaconPacket("ROLL CALL"), "lowerOut");
    at(simTime() + windows.rollCall, Step::CONCLUDE, "plan", [this] { planAgain(); });
}

void PlanningSink::hear(const Packet& packet) {
    if (auto* status = dynamic_cast<const StatusPacket*>(&packet)) {
        int sender = status->getSensor().id;
        if (!status->getHeard().empty()) told[sender] = status->getHeard();
        if (sender != id()) present[sender] = status->getSensor();
        return;
    }
    if (auto* statuses = dynamic_cast<const StatusesPacket*>(&packet))
        for (size_t i = 0; i < statuses->getSensorsArraySize(); i++)
            present[statuses->getSensors(i).id] = statuses->getSensors(i);
    else if (auto* reading = dynamic_cast<const ReadingPacket*>(&packet))
        readingsArrived += reading->getCount();
    else if (!dynamic_cast<const OrdersPacket*>(&packet))  // nodes ask each other for those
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
    if (scenario->linksAreMeasured) tellLinks(request);
    estimateCosts(request);
    countFailures(request);
    request.set_failure_rate(failureRate());
    for (const NodeSet& active : plan)
        request.add_earlier()->mutable_active()->Add(active.begin(), active.end());
    for (const NodeSet& active : past)
        request.add_past()->mutable_active()->Add(active.begin(), active.end());
    if (scenario->toldGround) *request.mutable_ground() = *scenario->toldGround;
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

void PlanningSink::tellLinks(v1::PlanRequest& request) {
    for (const auto& [member, others] : told) {
        heard[member].insert(others.begin(), others.end());
        for (int other : others)  // of one that has told before, this word counts
            if (!told.count(other)) heard[other].insert(member);
    }
    told.clear();
    auto tell = [this](v1::Sensor& message) {
        if (auto others = heard.find(message.id()); others != heard.end())
            message.mutable_heard()->Add(others->second.begin(), others->second.end());
    };
    request.mutable_heard()->set_id(id());
    tell(*request.mutable_heard());
    for (v1::Sensor& sensor : *request.mutable_sensors()) tell(sensor);
}

// A node has failed if it is silent though it had a shift to spare.
void PlanningSink::countFailures(const v1::PlanRequest& request) {
    int periods = period - std::exchange(lastRollCall, period);
    double overheadJ = periods * request.idle_j() + 2 * request.roll_call_j();
    for (const auto& [member, sensor] : std::exchange(reported, present)) {
        double spentJ = (served[member] + 1) * request.shift_j() + overheadJ;
        if (sensor.energy / 1e9 - spentJ < request.settings().threshold_j()) continue;
        failures.watched += periods;
        if (present.count(member)) continue;
        failures.gone++;
        // On a real channel a status may be lost, but seldom with the reading before it.
        hasSeenAFailure |= lackedReadings && past.back().count(member);
    }
    served.clear();
}

double PlanningSink::failureRate() const {
    double guess = scenario->settings.expect_failures();
    return guess > 0 || hasSeenAFailure ? failures.rate(guess, GUESS_WEIGHT) : 0;
}

void PlanningSink::estimateCosts(v1::PlanRequest& request) const {
    const Scenario& s = *scenario;
    double listeningW = (s.energyByRadioState ? CC2420_LISTENING_MW : s.listeningMw) / 1000;
    double bitJ = s.energyByRadioState ? 0 : s.bitEnergyMj / 1000;
    if (channelIsLossy()) bitJ *= REAL_CHANNEL_FACTOR;
    int idBits = s.precision.idBits;
    request.set_shift_j(s.settings.active_period_j() + listeningW * s.collectionWindowS +
                        bitJ * SHIFT_PACKETS * (s.readingBits + 2 * idBits));
    request.set_idle_j(s.settings.sleep_period_j() + listeningW * windows.orders.dbl() +
                       bitJ * s.nodeCount);
    request.set_roll_call_j(listeningW * windows.rollCall.dbl() +
                            bitJ * ROLL_CALL_PACKETS * (s.infoBits + idBits));
}

void PlanningSink::sendOrders() {
    at(simTime() + windows.orders, Step::SETTLE, "end of orders",
       [this] { node->enter(State::ACTIVE); });
    if (plan.empty()) return;
    const NodeSet& active = plan.front();
    readingsExpected = active.size();
    past.push_back(active);
    for (int member : active) served[member]++;
    if (past.size() > PAST_PERIODS) past.pop_front();
    int most = std::max(1L, maxPacketBits() - 2 * scenario->precision.idBits);
    // A node that misses its own part learns from another that there are orders to ask for.
    if (windows.isLarge) most = std::min(most, (scenario->nodeCount + 1) / 2);
    simtime_t spread = channelIsLossy() ? windows.orders / 4 : 0;
    // Floods that are under way together spoil each other, so the parts then leave one by one.
    if (windows.isLarge) spread /= (scenario->nodeCount + most - 1) / most;
    for (long first = 0; first < scenario->nodeCount; first += most) {
        if (!windows.isLarge)
            sendPart(active, first, most, spread);
        else
            at(simTime() + spread * (first / most), Step::ANNOUNCE, "send part",
               [=] { sendPart(active, first, most, spread); });
    }
    plan.pop_front();
}

void PlanningSink::sendPart(const NodeSet& active, long first, long most, simtime_t spread) {
    auto* orders = new OrdersPacket("ORDERS");
    orders->setFirst(first);
    orders->setCount(std::min<long>(most, scenario->nodeCount - first));
    orders->setActive({active.lower_bound(first), active.lower_bound(first + orders->getCount())});
    orders->setBitLength(orders->getCount());
    orders->setCopies(scenario->tries);
    broadcast(orders, wholeField(), true, spread);
}

}  // namespace peco
