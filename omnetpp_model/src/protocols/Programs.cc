#include "protocols/Programs.h"

#include <limits>
#include <random>
#include <utility>

#include "bridge/Bridge.h"
#include "protocols/Wire.h"

using namespace omnetpp;

namespace peco {

Define_Module(ProgramProtocol);
Define_Module(ProgramLink);

namespace {

constexpr size_t PIECE_BYTES = 1 << 19;  // half of what the service takes in a frame
// On a real channel, packets are handed over at the next whole millisecond, since one round trip
// for each receiver would be slow.
constexpr int64_t TICK_NS = 1000000;
// Five backoffs of the longest length, and then a full frame.
constexpr double LONGEST_SENDING_S = 0.045;

std::string asJson(cPar& parameter) {
    if (parameter.getType() == cPar::DOUBLE) return opp_stringf("%.17g", parameter.doubleValue());
    if (parameter.getType() == cPar::INT) return std::to_string(parameter.intValue());
    return parameter.str();
}

}  // namespace

void ProgramProtocol::initialize() {
    Protocol::initialize();
    cModule* found = node->bridge().getParentModule()->getSubmodule("programs");
    CheckedParameters(*this).require(found, "a node program needs isProgram = true");
    link = check_and_cast<ProgramLink*>(found);
    link->enrol(id(), *this, *node);
}

void ProgramProtocol::describe(v1::ProgramStart& start) const {
    v1::Sensor* sensor = start.add_nodes();
    toWire(id(), node->site().disc, sensor);
    sensor->set_energy(node->site().energyJ);
    start.set_exchange_s(exchangeTime.dbl());
}

void ProgramProtocol::begin() { link->periodBegins(id(), period); }

void ProgramProtocol::hear(const Packet& packet) {
    auto* bytes = dynamic_cast<const ProgramPacket*>(&packet);
    if (!bytes) reject(packet);
    int64_t waitNs = channelIsLossy() ? TICK_NS - simTime().raw() % TICK_NS : 0;
    link->packetArrives(id(), packet.getOrigin(), bytes->getData().text,
                        simTime() + SimTime(waitNs, SIMTIME_NS));
}

void ProgramProtocol::act(const v1::ProgramAction& action) {
    Enter_Method_Silent();
    for (const std::string& line : action.lines()) EV_INFO << line << "\n";
    for (const v1::Sending& sending : action.sendings()) transmit(sending);
    simtime_t wakeUp = periodStart + SimTime(action.wake_ns(), SIMTIME_NS);
    bool waits = action.has_wake_ns() && !action.has_senses() &&
                 wakeUp < periodStart + seconds(scenario->deadlineS);
    link->wakeAt(id(), waits ? wakeUp : -1);
    simtime_t latest = periodStart + seconds(scenario->deadlineS);
    if (action.has_senses()) settleAt(std::clamp(sentBy, simTime(), latest), action.senses());
}

void ProgramProtocol::transmit(const v1::Sending& sending) {
    auto* packet = new ProgramPacket("PROGRAM");
    packet->setData({sending.data()});
    // A real frame has its header to pay for, and on the ideal channel no packet is free either.
    packet->setBitLength(8 * std::max<size_t>(sending.data().size(), !channelIsLossy()));
    // At full power a frame has all of its node's measured links, however long.
    if (!scenario->linksAreMeasured || sending.range() < scenario->radioRangeM)
        packet->setRangeM(sending.range());
    if (sending.has_to()) packet->appendAddressees(sending.to());
    Partition cells{scenario->field(), static_cast<int>(sending.columns()),
                    static_cast<int>(sending.rows())};
    simtime_t spread = channelIsLossy() ? seconds(sending.spread_s()) : 0;
    if (channelIsLossy())
        sentBy = std::max(sentBy, simTime() + spread) + seconds(LONGEST_SENDING_S);
    broadcast(packet, {cells, cells.cellOf(node->position())}, false, spread);
}

void ProgramLink::enrol(int id, ProgramProtocol& protocol, const Node& node) {
    scenario = &node.scenario();
    bridge = &node.bridge();
    protocols.resize(scenario->nodeCount);
    protocols.at(id) = &protocol;
}

void ProgramLink::periodBegins(int id, int number) {
    if (std::exchange(period, number) != number) {
        periodStart = simTime();
        wakeUps.clear();
        wakeUpOf.clear();
    }
    beginning.insert(id);
    scheduleRound(simTime());
}

void ProgramLink::packetArrives(int id, int sender, const std::string& data, simtime_t handOver) {
    auto& deliveries = *heard.mutable_deliveries();
    bool isSame = !deliveries.empty() &&
                  static_cast<int>(deliveries.rbegin()->sender()) == sender &&
                  deliveries.rbegin()->data() == data;
    v1::Delivery* delivery = isSame ? &*deliveries.rbegin() : deliveries.Add();
    delivery->set_sender(sender);
    if (!isSame) delivery->set_data(data);
    delivery->add_receivers(id);
    hearing.insert(id);
    scheduleRound(handOver);
}

void ProgramLink::wakeAt(int id, simtime_t time) {
    if (auto earlier = wakeUpOf.extract(id)) wakeUps.erase({earlier.mapped(), id});
    if (time < 0) return;
    wakeUps.insert({time, id});
    wakeUpOf[id] = time;
}

// It comes after all else of its instant, so that every packet has arrived.
void ProgramLink::scheduleRound(simtime_t time) {
    Enter_Method_Silent();
    if (!nextRound) {
        nextRound = new cMessage("hand events to the programs");
        nextRound->setSchedulingPriority(std::numeric_limits<short>::max());
    }
    if (!nextRound->isScheduled() || time < nextRound->getArrivalTime())
        rescheduleAt(time, nextRound);
}

void ProgramLink::handleMessage(cMessage* message) {
    if (message != nextRound) throw cRuntimeError("unexpected message '%s'", message->getName());
    v1::ProgramEvents events;
    if (fill(events, v1::ProgramEvents::PERIOD, std::exchange(beginning, {})))
        return exchange(std::move(events));
    events = std::exchange(heard, {});
    if (fill(events, v1::ProgramEvents::PACKETS, std::exchange(hearing, {})))
        return exchange(std::move(events));
    std::set<int> due;
    while (!wakeUps.empty() && wakeUps.begin()->first <= simTime()) {
        due.insert(wakeUps.begin()->second);
        wakeAt(wakeUps.begin()->second, -1);
    }
    events.Clear();
    if (fill(events, v1::ProgramEvents::TIMERS, due)) return exchange(std::move(events));
    if (!wakeUps.empty()) scheduleRound(wakeUps.begin()->first);
}

// False if none of the nodes still listens.
bool ProgramLink::fill(v1::ProgramEvents& events, v1::ProgramEvents::Kind kind,
                       std::set<int> ids) const {
    for (int id : ids) {
        if (!protocols[id]->listens()) continue;
        events.add_nodes(id);
        events.add_energies_nj(protocols[id]->energy());
    }
    events.set_kind(kind);
    events.set_period(period);
    events.set_now_ns((simTime() - periodStart).raw());
    return events.nodes_size() > 0;
}

void ProgramLink::describeRun(v1::ProgramStart& start) const {
    start.set_seed(scenario->seed);
    start.set_params(scenario->params);
    cModule* network = getParentModule();
    for (int k = 0; k < network->getNumParams(); k++)
        if (cPar& parameter = network->par(k); parameter.getType() != cPar::OBJECT)
            (*start.mutable_parameters())[parameter.getName()] = asJson(parameter);
    toWire(scenario->field(), start.mutable_field());
    if (scenario->sink) toWire(*scenario->sink, start.mutable_sink());
    if (scenario->toldGround) *start.mutable_ground() = *scenario->toldGround;
    for (const ProgramProtocol* protocol : protocols) {
        if (!protocol) throw cRuntimeError("with a node program, every node must run it");
        protocol->describe(start);
    }
}

void ProgramLink::exchange(v1::ProgramEvents events) {
    v1::ProgramRequest request;
    if (run == 0) {
        request.set_program(scenario->protocol);
        std::random_device random;  // it only tells this run from others at the same service
        run = (static_cast<uint64_t>(random()) << 32 | random()) | 1;
        describeRun(*events.mutable_start());
    }
    request.set_run(run);
    request.set_solve_limit_s(scenario->settings.solve_limit_s());
    std::string bytes = events.SerializeAsString();
    v1::ProgramActions reply;
    for (size_t at = 0; at < bytes.size(); at += PIECE_BYTES) {
        request.set_piece(bytes.substr(at, PIECE_BYTES));
        request.set_more(at + PIECE_BYTES < bytes.size());
        reply = bridge->askNow(request);
        request.clear_program();
    }
    for (const v1::ProgramAction& action : reply.actions()) {
        if (action.node() >= protocols.size()) throw cRuntimeError("an action for no node");
        protocols[action.node()]->act(action);
    }
    if (!wakeUps.empty()) scheduleRound(std::max(wakeUps.begin()->first, simTime()));
}

void ProgramLink::finish() {
    if (run == 0) return;
    v1::ProgramRequest request;
    request.set_run(run);
    request.set_end(true);
    try {
        bridge->askNow(request);
    } catch (const cRuntimeError& error) {  // the results are whole, and must still be written
        EV_WARN << "the service was not told that the run is over: " << error.what() << "\n";
    }
}

}  // namespace peco
