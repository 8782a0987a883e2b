// See Protocols.ned. peco_bridge/peers/mock/desk.py is the same for the mock peer.
#include <optional>

#include "contract/Streams.h"
#include "core/Coverage.h"
#include "protocols/Protocol.h"

using namespace omnetpp;

namespace peco {

class Desk : public Protocol {
  protected:
    void initialize() override;
    void begin() override;
    void hear(const Packet& packet) override;

  private:
    void hearInfo(const Sensor& sensor);
    void wakeIfDue();
    void releaseNeighbours();
    void tell(Packet* packet, int entries = 1);
    simtime_t lastWait() const;
    // Where messages take time, waits must lie far enough apart for them to arrive.
    double windowS() const { return scenario->deskWindowS + 50 * exchangeTime.dbl(); }
    // On a lossy channel: for a packet's copies to leave, and for the answers to the last one.
    simtime_t messageTime() const { return exchangeTime; }

    std::map<int, Disc> neighbours;  // living, with discs that meet ours
    NodeSet needs;                   // those whose arcs on our perimeter are still needed
    NodeSet neededBy;                // the paper's n
    std::optional<Perimeter> perimeter;
    double lifetimePeriods = 0;  // the paper's L
    double delayS = 0;           // the paper's z
    bool heardActive = false;
    bool sleeping = false;
};

Define_Module(Desk);

void Desk::initialize() {
    Protocol::initialize();
    CheckedParameters(*this).require(lastWait() + 2 * messageTime() < seconds(scenario->deadlineS),
                                     "'deskWindow' must end before 'deadline'");
}

simtime_t Desk::lastWait() const {
    return exchangeTime + seconds(windowS() * (1 + scenario->deskDelayShare));
}

void Desk::begin() {
    Sensor own = self();
    neighbours.clear();
    needs.clear();
    neededBy.clear();
    perimeter.emplace(own.disc, scenario->field());
    heardActive = sleeping = false;
    double activePeriodJ = std::max(scenario->settings.active_period_j(), 1e-9);
    lifetimePeriods = std::max(own.energy / 1e9 / activePeriodJ, 1.0);
    delayS = getRNG(STREAM_DESK_DELAY)->doubleRand() * (scenario->deskDelayShare * windowS());

    InfoPacket* info = infoPacket(own);
    info->setCopies(scenario->tries);
    broadcast(info, wholeField(), false, exchangeTime * 0.95);
    at(simTime() + exchangeTime, Step::CONCLUDE, "end of wait", [this] { wakeIfDue(); });
}

// The wait w = W / (n·L)^¼ + z only ever grows, so the timer is renewed when it comes up.
void Desk::wakeIfDue() {
    if (decided) return;
    double merit = std::max<size_t>(neededBy.size(), 1) * lifetimePeriods;
    simtime_t due =
        periodStart + exchangeTime + seconds(windowS() / std::sqrt(std::sqrt(merit)) + delayS);
    if (due > simTime()) return at(due, Step::CONCLUDE, "end of wait", [this] { wakeIfDue(); });
    EV_INFO << "the wait is over, and " << neededBy.size() << " neighbours need this node\n";
    tell(new ActivatePacket("mACTIVATE"));
    releaseNeighbours();
    // It listens to the end, since it still releases its neighbours.
    settleAt(periodStart + lastWait() + 2 * messageTime(), true);
}

void Desk::releaseNeighbours() {
    NodeSet released;
    for (int neighbour : needs)
        if (perimeter->arcIsCovered(neighbours[neighbour])) released.insert(neighbour);
    if (released.empty()) return;
    EV_INFO << "releasing " << describe(released) << "\n";
    int entryBits = std::max(scenario->activeSleepBits, scenario->precision.idBits);
    for (const NodeSet& part : inPackets(released, 0, entryBits)) {
        auto* packet = new AskToSleepPacket("mASK2SLEEP");
        for (int neighbour : part) {
            packet->appendAddressees(neighbour);
            needs.erase(neighbour);
        }
        tell(packet, part.size());
    }
}

void Desk::tell(Packet* packet, int entries) {
    packet->setBitLength(static_cast<long>(entries) * scenario->activeSleepBits);
    packet->setCopies(scenario->tries);
    // Many nodes answer an mACTIVATE at once, but the mACTIVATE itself is urgent.
    bool isUrgent = dynamic_cast<ActivatePacket*>(packet);
    broadcast(packet, wholeField(), false, messageTime() * (isUrgent ? 0.02 : 0.9));
}

void Desk::hearInfo(const Sensor& sensor) {
    const Disc& own = node->site().disc;
    double distanceM = std::sqrt(squaredDistance(own.centre, sensor.disc.centre));
    if (distanceM >= own.radiusM + sensor.disc.radiusM - TOLERANCE_M) return;
    neighbours[sensor.id] = sensor.disc;
    needs.insert(sensor.id);
    neededBy.insert(sensor.id);
}

void Desk::hear(const Packet& packet) {
    if (auto* info = dynamic_cast<const InfoPacket*>(&packet)) return hearInfo(info->getSensor());
    int sender = packet.getOrigin();
    if (sleeping || neighbours.count(sender) == 0) return;
    if (dynamic_cast<const ActivatePacket*>(&packet)) {
        heardActive = true;
        needs.erase(sender);
        perimeter->cover(neighbours[sender]);
        releaseNeighbours();
    } else if (dynamic_cast<const AskToSleepPacket*>(&packet)) {
        neededBy.erase(sender);
    } else if (dynamic_cast<const GoSleepPacket*>(&packet)) {
        needs.erase(sender);
        neededBy.erase(sender);
    } else {
        reject(packet);
    }
    // Without an active neighbour, all nodes of a field smaller than a disc would sleep.
    if (!decided && heardActive && neededBy.empty()) {
        EV_INFO << "no neighbour needs this node any more\n";
        sleeping = true;
        tell(new GoSleepPacket("mGOSLEEP"));
        settleAt(simTime() + messageTime(), false);
    }
}

}  // namespace peco
