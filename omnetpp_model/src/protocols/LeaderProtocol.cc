#include "protocols/LeaderProtocol.h"

#include "bridge/Bridge.h"

using namespace omnetpp;

namespace peco {

Define_Module(LeaderProtocol);

namespace {

// The lengths of the steps on a lossy channel, in exchange times.
constexpr double CLAIM_STEP = 0.25, REPEAT_STEP = 0.25, COPY_STEP = 0.125;
// A packet leaves within this share of its step. The rest is for the relays.
constexpr double SPREAD = 0.75;
// In a subregion whose diagonal is longer, too many members would be out of the leader's range.
constexpr double WIDE_RANGES = 1.5;

}  // namespace

void LeaderProtocol::initialize() {
    Protocol::initialize();
    subregion = {scenario->subregions, scenario->subregions.cellOf(node->position())};
    CheckedParameters(*this).require(
        electionTime() + seconds(scenario->maxComputationS) < seconds(scenario->deadlineS),
        "'deadline' must leave room for the election and 'maxComputation'");
    WATCH(leader);
    WATCH(phase);
}

std::ostream& operator<<(std::ostream& out, LeaderProtocol::Phase phase) {
    static constexpr std::array NAMES{"IDLE",     "GREETING",   "ELECTING", "FOLLOWING",
                                      "DECIDING", "ANNOUNCING", "RELAYING"};
    return out << NAMES[static_cast<size_t>(phase)];
}

void LeaderProtocol::enter(Phase next) {
    if (next != phase) EV_INFO << phase << " -> " << next << "\n";
    phase = next;
}

void LeaderProtocol::settle(bool active) {
    enter(Phase::IDLE);
    Protocol::settle(active);
}

// The longest one, which is the first period's.
simtime_t LeaderProtocol::electionTime() const {
    return exchangeTime * (2 + scenario->tries * (CLAIM_STEP + REPEAT_STEP));
}

void LeaderProtocol::halt() {
    Enter_Method_Silent();
    if (phase == Phase::DECIDING) count("leaderDeaths");
    enter(Phase::IDLE);
    Protocol::halt();
}

void LeaderProtocol::begin() {
    if (int step = (period - 1) % scenario->horizon; step > 0)
        return settle(toldInPeriod != period - step || (activePeriods >> step & 1));
    members.clear();
    claimants.clear();
    listedBy.clear();
    leader = -1;
    if (period > 1 || !channelIsLossy()) return exchangeInfo();
    enter(Phase::GREETING);
    broadcast(new HelloPacket("HELLO"), subregion, false, exchangeTime * SPREAD);
    at(simTime() + exchangeTime, Step::PERIOD, "exchange INFO", [this] { exchangeInfo(); });
}

void LeaderProtocol::exchangeInfo() {
    enter(Phase::ELECTING);
    Sensor own = self();
    own.neighbours = node->radio().neighbourCount();
    hearSensor(own);
    Rectangle area = subregion.area();
    bool isWide = !scenario->linksAreMeasured &&
                  std::hypot(area.width(), area.height()) > WIDE_RANGES * scenario->radioRangeM;
    bool relayed = !channelIsLossy() || isWide || par("relayFirstInfo");
    broadcast(infoPacket(own), subregion, relayed, exchangeTime * SPREAD);

    simtime_t time = simTime() + exchangeTime;
    for (int round = 0; channelIsLossy() && round < scenario->tries; round++) {
        at(time, Step::SPEAK, "claim", [this] { claim(); });
        time += exchangeTime * CLAIM_STEP;
        at(time, Step::SPEAK, "repeat INFO", [this] { repeatInfo(); });
        time += exchangeTime * REPEAT_STEP;
    }
    at(time, Step::CONCLUDE, "end of election", [this] { endElection(); });
}

void LeaderProtocol::hearSensor(const Sensor& sensor) {
    if (phase != Phase::ELECTING) return;
    members[sensor.id] = sensor;
    known[sensor.id] = sensor.disc;
    claimIsStale = true;  // someone is new, has missed the claim, or disputes it
}

void LeaderProtocol::claim() {
    if (electLeader(members) != id() || !claimIsStale) return;
    if (!claimants.insert(id()).second) count("retransmissions");
    claimIsStale = false;
    int idBits = scenario->precision.idBits;
    NodeSet heard;
    for (const auto& [member, sensor] : members) heard.insert(member);
    EV_INFO << "claiming to lead " << describe(heard) << "\n";
    for (const NodeSet& part : inPackets(heard, scenario->infoBits, idBits)) {
        auto* packet = new ClaimPacket("CLAIM");
        packet->setLeader(members[id()]);
        packet->setMembers(part);
        packet->setBitLength(scenario->infoBits + idBits * part.size());
        broadcast(packet, subregion, true, exchangeTime * CLAIM_STEP * SPREAD);
    }
}

void LeaderProtocol::repeatInfo() {
    int best = electLeader(members);
    if (best == id() || listedBy.count(best)) return;
    EV_INFO << "node " << best << " has not listed this node, which repeats its INFO\n";
    count("retransmissions");
    broadcast(infoPacket(members[id()]), subregion, true, exchangeTime * REPEAT_STEP * SPREAD);
}

void LeaderProtocol::endElection() {
    leader = electLeader(members);
    EV_INFO << "node " << leader << " leads " << members.size() << " members\n";
    enter(isLeader() ? Phase::DECIDING : Phase::FOLLOWING);
    emit(registerSignal("leaderChosen"), leader);
    node->enter(State::LISTENING);
    decide();
}

void LeaderProtocol::decide() {
    if (!isLeader()) return;
    auto sameNode = [](const auto& a, const auto& b) { return a.first == b.first; };
    if (reusable && ledInPeriod == period - scenario->horizon &&
        std::equal(schedules.begin(), schedules.end(), members.begin(), members.end(), sameNode)) {
        EV_INFO << "the members are the same, so the last cover set is repeated\n";
        count("reused");
        return at(simTime(), Step::ANNOUNCE, "announce", [this] { announce(); });
    }
    solve(request(), scenario->maxComputationS, [this] { announce(); });
}

v1::DecideRequest LeaderProtocol::request() const {
    v1::DecideRequest request;
    request.set_scheduler(scenario->protocol);
    toWire(scenario->field(), request.mutable_field());
    toWire(subregion.area(), request.mutable_subregion());
    request.set_radio_range(scenario->radioRangeM);
    request.set_grid_step(scenario->gridStepM);
    if (scenario->sink) toWire(*scenario->sink, request.mutable_sink());
    request.set_seed(scenario->seed);
    request.set_period(period);
    request.set_params(scenario->params);
    if (scenario->toldGround) *request.mutable_ground() = *scenario->toldGround;
    *request.mutable_settings() = scenario->settings;
    for (const auto& [member, disc] : known) {
        v1::Sensor* sensor = request.add_sensors();
        toWire(member, disc, sensor);
        if (auto living = members.find(member); living != members.end()) {
            sensor->set_alive(true);
            sensor->set_energy(living->second.energy / 1e9);
        }
    }
    return request;
}

void LeaderProtocol::solve(v1::DecideRequest request, double capS, std::function<void()> then) {
    node->enter(State::COMPUTATION);
    EV_INFO << "asking the service about " << members.size() << " members\n";
    node->bridge().decide(std::move(request), [this, capS, then](const v1::Schedule& schedule) {
        if (phase != Phase::DECIDING) return;  // halted meanwhile
        schedules.clear();
        for (const auto& state : schedule.states()) {
            if (members.count(state.id()) == 0) continue;
            schedules[state.id()] = state.active_periods();
            logPrices[state.id()] = state.log_price();
        }
        reusable = schedule.reusable();
        double solveS =
            scenario->measuredComputation ? schedule.solve_time() : schedule.modelled_solve_time();
        double wantedS = std::floor(solveS * scenario->timeFactor * 1000 + 0.5) / 1000;
        EV_INFO << "the schedule is " << describe(schedules) << ", and takes " << wantedS << " s\n";
        count("decided");
        if (!schedule.proven_optimal() && !schedule.stopped_by_slot()) {
            count("unproven");
            if (schedule.has_gap()) emit(registerSignal("unprovenGap"), schedule.gap());
        }
        if (wantedS > capS || schedule.stopped_by_slot()) count("capped");
        at(simTime() + seconds(std::min(wantedS, capS)), Step::COMPUTED, "end of computation",
           then);
    });
}

void LeaderProtocol::announce() {
    node->enter(State::COMMUNICATION);
    enter(Phase::ANNOUNCING);
    ledInPeriod = period;
    Schedules others = schedules;
    others.erase(id());
    long entryBits = scenario->activeSleepBits + scenario->horizon - 1;
    long packedBits = scenario->precision.idBits + scenario->horizon;
    int copies = others.empty() ? 0 : scenario->tries;
    for (int copy = 0; copy < copies; copy++) {
        at(simTime() + exchangeTime * COPY_STEP * copy, Step::ANNOUNCE, "send ActiveSleep", [=] {
            if (copy > 0) count("retransmissions");
            for (const Schedules& part : inPackets(others, 0, std::max(entryBits, packedBits))) {
                auto* packet = new ActiveSleepPacket("ActiveSleep");
                packet->setPlans(part);
                packet->setCopiesLeft(copies - 1 - copy);
                packet->setBitLength(entryBits * part.size());
                broadcast(packet, subregion, true, exchangeTime * COPY_STEP / 2);
            }
        });
    }
    adopt(schedules.at(id()), copies - 1);
}

void LeaderProtocol::hearActiveSleep(const ActiveSleepPacket& packet) {
    auto entry = packet.getPlans().find(id());
    // A node that has heard its own leader claim waits for that one's word.
    bool fromRival = packet.getOrigin() != leader && claimants.count(leader);
    if (phase != Phase::FOLLOWING || fromRival || entry == packet.getPlans().end()) return;
    enter(Phase::RELAYING);
    adopt(entry->second, packet.getCopiesLeft());
}

void LeaderProtocol::adopt(uint32_t own, int copiesLeft) {
    activePeriods = own;
    toldInPeriod = period;
    settleAt(simTime() + exchangeTime * COPY_STEP * (copiesLeft + 1), activePeriods & 1);
}

void LeaderProtocol::hear(const Packet& packet) {
    if (auto* info = dynamic_cast<const InfoPacket*>(&packet)) {
        hearSensor(info->getSensor());
    } else if (auto* claim = dynamic_cast<const ClaimPacket*>(&packet)) {
        hearSensor(claim->getLeader());
        claimants.insert(claim->getOrigin());
        if (claim->getMembers().count(id())) listedBy.insert(claim->getOrigin());
    } else if (auto* activeSleep = dynamic_cast<const ActiveSleepPacket*>(&packet)) {
        hearActiveSleep(*activeSleep);
    } else if (!dynamic_cast<const HelloPacket*>(&packet)) {
        reject(packet);
    }
}

}  // namespace peco
