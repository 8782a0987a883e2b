// See Protocols.ned and docs/explanation/our-protocols.md.
#include "protocols/FailureCount.h"
#include "protocols/LeaderProtocol.h"

using namespace omnetpp;

namespace peco {

class CoopProtocol : public LeaderProtocol {
  public:
    void halt() override;

  protected:
    void initialize() override;
    void decide() override;
    void hear(const Packet& packet) override;

  private:
    struct Report {
        int sweep = -1;
        int failureRate = 0;
        PricedDiscs active;
    };

    void countFailures();
    int ownFailureRate() const;
    bool isRelay() const;
    void startTurn(int turn);
    void solveInTurn(int sweep);
    void sendReport(int sweep);
    void rest() { node->enter(wasActiveIn == period - 1 ? State::ACTIVE : State::SLEEP); }
    Block window() const { return {scenario->subregions, subregion.cell, scenario->coopReach}; }

    int colours = 0;
    int ownColour = 0;
    simtime_t slot;
    simtime_t reportTime;  // the end of each slot, when the backbone listens
    int wasActiveIn = -1;
    bool hasNews = false;
    std::map<int, Report> reports;  // this period's, by leader
    FailureCount failures;
    NodeSet sound;  // the members that it heard in a period, and that could not run out in it
    int soundIn = -1;
};

Define_Module(CoopProtocol);

namespace {

// The same as in peco_bridge/peers/mock/cooperation.py.
constexpr int REPORT_HEADER_BITS = 24;
constexpr int REPORT_SENSOR_BITS = 48;  // position 32, range 8, price 8
constexpr double RELAY_SPACING = 0.65;  // of the radio range
constexpr int RATE_STEPS = 8190;
constexpr int GUESS_WEIGHT = 25;  // expectFailures counts as so many periods of a member
// With this share of a full battery beyond a shift and the threshold, a node cannot run out.
constexpr double SPARE_BATTERY = 0.05;

}  // namespace

void CoopProtocol::initialize() {
    LeaderProtocol::initialize();
    int columns = std::min(scenario->coopReach + 1, scenario->subregions.columns);
    int rows = std::min(scenario->coopReach + 1, scenario->subregions.rows);
    colours = columns * rows;
    ownColour = subregion.row() % rows * columns + subregion.column() % columns;
    slot = seconds(scenario->coopSlotS);
    reportTime = exchangeTime / 8;
    CheckedParameters given(*this);
    given.require(reportTime < slot, "'coopSlot' must be longer than an eighth of 'exchangeTime'");
    given.require(
        electionTime() + slot * scenario->coopSweeps * colours < seconds(scenario->deadlineS),
        "'deadline' must leave room for the election and all of peco-coop's turns");
}

// The clock halts every node as a period ends. While the next decision is made, the active ones
// go on sensing.
void CoopProtocol::halt() {
    simtime_t periodEnd = periodStart + seconds(scenario->periodS);
    if (node->state() == State::ACTIVE && simTime() == periodEnd) wasActiveIn = period;
    LeaderProtocol::halt();
}

void CoopProtocol::decide() {
    reports.clear();
    schedules.clear();
    countFailures();
    if (wasActiveIn == period - 1) count("keepsSensing");
    simtime_t end = simTime() + slot * scenario->coopSweeps * colours;
    if (isLeader() || isRelay()) return startTurn(0);
    rest();
    at(end, Step::CONCLUDE, "end of turns", [this] { node->enter(State::LISTENING); });
}

// On a lossy channel only a leader's list of members is whole, as they repeat their INFO for it.
void CoopProtocol::countFailures() {
    if (soundIn == period - 1 && (isLeader() || !channelIsLossy())) {
        failures.watched += sound.size();
        for (int member : sound) failures.gone += members.count(member) == 0;
    }
    const v1::Settings& s = scenario->settings;
    double soundJ = s.threshold_j() + s.active_period_j() + SPARE_BATTERY * s.battery_j();
    sound.clear();
    soundIn = period;
    for (const auto& [member, sensor] : members)
        if (sensor.energy / 1e9 >= soundJ) sound.insert(member);
}

int CoopProtocol::ownFailureRate() const {
    return rounded(failures.rate(scenario->settings.expect_failures(), GUESS_WEIGHT) * RATE_STEPS);
}

// Relays are the members nearest to the points of a lattice that is finer than the radio range.
bool CoopProtocol::isRelay() const {
    Rectangle area = subregion.area();
    auto pointsAlong = [this](double lengthM) {
        double wanted = std::ceil(lengthM / (RELAY_SPACING * scenario->radioRangeM));
        return static_cast<int>(std::clamp<double>(wanted, 1, members.size()));
    };
    int across = pointsAlong(area.width()), up = pointsAlong(area.height());
    for (int i = 0; i < across; i++) {
        for (int j = 0; j < up; j++) {
            Point p{area.xMin + area.width() * (i + 0.5) / across,
                    area.yMin + area.height() * (j + 0.5) / up};
            auto nearer = [&](const auto& a, const auto& b) {
                return squaredDistance(a.second.disc.centre, p) <
                       squaredDistance(b.second.disc.centre, p);
            };
            if (std::min_element(members.begin(), members.end(), nearer)->first == id())
                return true;
        }
    }
    return false;
}

void CoopProtocol::startTurn(int turn) {
    if (turn == scenario->coopSweeps * colours) {
        node->enter(State::LISTENING);
        if (isLeader()) announce();
        return;
    }
    rest();
    simtime_t end = simTime() + slot;
    at(end - reportTime, Step::WAKE, "listen for reports",
       [this] { node->enter(State::COMMUNICATION); });
    at(end, Step::CONCLUDE, "next turn", [this, turn] { startTurn(turn + 1); });
    if (isLeader() && turn % colours == ownColour) {
        int sweep = turn / colours;
        EV_INFO << "our turn in sweep " << sweep << ", with " << reports.size() << " reports\n";
        solveInTurn(sweep);
        at(end - reportTime, Step::SPEAK, "send report", [this, sweep] { sendReport(sweep); });
    }
}

void CoopProtocol::solveInTurn(int sweep) {
    v1::DecideRequest decide = request();
    v1::Cooperation& heard = *decide.mutable_cooperation();
    toWire(window().area(), heard.mutable_window());
    heard.set_sweep(sweep);
    heard.set_sweeps(scenario->coopSweeps);
    double turnS = (slot - reportTime).dbl();
    heard.set_time_s(scenario->timeFactor > 0 ? turnS / scenario->timeFactor : 0);
    PricedDiscs others;
    double rates = ownFailureRate();
    for (const auto& [sender, report] : reports) {
        others.insert(report.active.begin(), report.active.end());
        rates += report.failureRate;
    }
    heard.set_failure_rate(rates / (reports.size() + 1) / RATE_STEPS);
    for (const auto& [other, sensor] : others) {
        if (members.count(other)) continue;  // a rival leader chose it, and we decide on it too
        v1::Sensor* message = heard.add_others();
        toWire(other, sensor.disc, message);
        message->set_log_price(sensor.logPrice);
    }
    solve(decide, turnS, [this, before = schedules] {
        hasNews = schedules != before;
        rest();
    });
}

void CoopProtocol::sendReport(int sweep) {
    if (!hasNews && !channelIsLossy()) return;
    PricedDiscs active;
    for (const auto& [member, activePeriods] : schedules)
        if (activePeriods) active[member] = {members[member].disc, logPrices[member]};
    int rate = ownFailureRate(), rateBits = rate > 0 ? Precision::RATE_BITS : 0;
    for (const PricedDiscs& part :
         inPackets(active, rateBits, scenario->precision.reportEntryBits())) {
        auto* packet = new ReportPacket("REPORT");
        packet->setSweep(sweep);
        packet->setFailureRate(rate);
        packet->setActive(part);
        // A frame is as long as its fields, so only the ideal channel needs a length.
        if (!channelIsLossy())
            packet->setBitLength(REPORT_HEADER_BITS + rateBits + REPORT_SENSOR_BITS * part.size());
        packet->setCopies(scenario->tries);
        broadcast(packet, window(), true, reportTime / 2);
    }
}

void CoopProtocol::hear(const Packet& packet) {
    auto* part = dynamic_cast<const ReportPacket*>(&packet);
    if (!part) return LeaderProtocol::hear(packet);
    if (!isLeader()) return;
    Report& report = reports[part->getOrigin()];
    if (part->getSweep() > report.sweep) report = {part->getSweep(), part->getFailureRate(), {}};
    report.active.insert(part->getActive().begin(), part->getActive().end());
}

}  // namespace peco
