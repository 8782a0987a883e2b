#include "protocols/Collector.h"

#include "contract/Streams.h"
#include "protocols/PlanWindows.h"
#include "protocols/Statuses_m.h"

using namespace omnetpp;

namespace peco {

Define_Module(Collector);

namespace {

// A beacon has the sender's hops and its rough position; see docs/explanation/radio.md.
constexpr int BEACON_BITS = 24;
// Shares of a gathering on a real channel. Each hop of the flood may take the first, so the turns
// begin when it has crossed a few. The last turn starts at 0.7, and the rest is left for retries.
constexpr double BEACON_SPREAD = 0.12, FIRST_TURN = 0.4, TURNS = 0.3;
constexpr double BEACON_RANGES = 5;  // how far, in radio ranges, a flood gets before the turns
// Bundles of statuses are long, so their turns take more of the gathering.
constexpr double FIRST_BUNDLE = 0.2, BUNDLES = 0.7;
// On measured links a beacon needs no position, and each copy is a packet.
constexpr int COUNTED_BEACON_BITS = 8;
// Shares of a roll call in which the nodes list their neighbours.
constexpr double LISTING_SPREAD = 0.07, FIRST_LIST = 0.4, LISTS = 0.5;
constexpr int MOST_DOUBLINGS = 4;  // of the wait before a bundle is sent again
// A node that misses every beacon is cut off. The sink, and active nodes with their few neighbours,
// send this many for each try. In a roll call all nodes relay, so that many in all are enough.
constexpr int BEACON_COPIES = 2;
// Nodes at one distance take their turns up to half a hop apart, so as not to collide.
constexpr double TURN_JITTER_HOPS = 0.5;
constexpr int MOST_ORDERED_HOPS = 30000;  // a scheduling priority is a short

const simsignal_t takenSignal = cComponent::registerSignal("readingsTaken");
const simsignal_t retransmissionSignal = cComponent::registerSignal("retransmissions");

template <typename Kind>
bool is(const Packet& packet) {
    return dynamic_cast<const Kind*>(&packet);
}

template <typename Kind>
std::unique_ptr<Kind> as(std::unique_ptr<Packet>& packet) {
    return std::unique_ptr<Kind>(static_cast<Kind*>(packet.release()));
}

}  // namespace

void Collector::initialize() {
    node = &Node::of(*this);
    scenario = &node->scenario();
    channelIsLossy = node->radio().exchangeTime() > 0;
    countsCopies = channelIsLossy && scenario->linksAreMeasured;
    routes.emplace(*node, countsCopies);
    queue.emplace(*node);
    CheckedParameters given(*this);
    ackTimeout = seconds(given.number("ackTimeout", 1e-6, 1e5));
    mostAttempts = given.whole("attemptsPerTry", 1, 100) * scenario->tries;
}

void Collector::startPeriod(int number) {
    Enter_Method_Silent();
    period = number;
    at(simTime() + seconds(scenario->periodS / 2), Step::COLLECT, "open window",
       [this] { openWindow(); });
}

void Collector::halt() {
    Enter_Method_Silent();
    cancelTimers();
    now.reset();
    queue->clear();
}

void Collector::openWindow() {
    if (node->state() != State::ACTIVE) return;
    node->holdRadioOn(true);
    gather(seconds(scenario->collectionWindowS), BEACON_COPIES * scenario->tries);
    at(simTime() + now->length, Step::SETTLE, "close window", [this] {
        if (queue->size() > 0) EV_WARN << queue->size() << " packets were not passed on\n";
        halt();
        node->holdRadioOn(false);
    });
    if (!node->isSink()) queue->addOwnReading();
}

void Collector::gather(simtime_t length, int beaconCopies) {
    now = std::make_unique<Gathering>();
    now->start = simTime();
    now->length = length;
    now->beaconCopies = beaconCopies;
    now->beaconSpread = countsCopies ? LISTING_SPREAD : BEACON_SPREAD;
    attemptNumber++;
    routes->startFlood(period, beaconCopies);
    queue->clear();
    if (node->isSink()) at(simTime(), Step::BEACON, "send beacon", [this] { sendBeacon(); });
}

void Collector::receive(cMessage* message) {
    std::unique_ptr<Packet> packet(check_and_cast<Packet*>(message));
    bool isFromAbove = message->arrivedOn("upperIn");
    if (!is<BeaconPacket>(*packet) && !is<AckPacket>(*packet) && !is<UplinkPacket>(*packet)) {
        if (isFromAbove) return send(packet.release(), "lowerOut");
        return sendUp(packet.release());
    }
    if (!node->radioIsOn()) return;
    if (isFromAbove) return joinRollCall(std::move(packet));
    if (isGathering()) hear(std::move(packet));
}

// For peco-plan. The packet is the sink's beacon, or a node's answer.
void Collector::joinRollCall(std::unique_ptr<Packet> packet) {
    PlanWindows windows(*node);
    bool willTell = scenario->linksAreMeasured && !hasTold;
    bool sendsMore = node->isSink() || countsCopies;
    gather(windows.rollCall, BEACON_COPIES * (sendsMore ? scenario->tries : 1));
    now->bundlesStatuses = windows.isLarge && !willTell;
    if (willTell && node->isSink())
        at(simTime() + now->length * FIRST_LIST, Step::UPLINK, "list neighbours", [this] {
            auto* status = new StatusPacket("STATUS");
            status->getSensorForUpdate().id = node->id();
            tellWhomItHeard(*status);
            sendUp(status);
        });
    // The flood must cross the field in good time, however deep that is.
    if (windows.isLarge && !countsCopies) {
        double ranges = windows.farthestM / scenario->radioRangeM;
        now->beaconSpread = BEACON_SPREAD / std::max(1.0, ranges / BEACON_RANGES);
    }
    if (now->bundlesStatuses && is<StatusPacket>(*packet))
        queue->bundle(as<StatusPacket>(packet)->getSensor());
    else if (is<UplinkPacket>(*packet))
        queue->add(as<UplinkPacket>(packet));
}

void Collector::hear(std::unique_ptr<Packet> packet) {
    if (is<BeaconPacket>(*packet)) return hearBeacon(*as<BeaconPacket>(packet));
    if (is<AckPacket>(*packet)) return hearAck(*as<AckPacket>(packet));
    hearUplink(as<UplinkPacket>(packet));
}

void Collector::sendBeacon() {
    auto* beacon = new BeaconPacket("BEACON");
    beacon->setHops(routes->hops());
    beacon->setPosition(node->position());
    beacon->setBitLength(countsCopies ? COUNTED_BEACON_BITS : BEACON_BITS);
    simtime_t spread = channelIsLossy ? now->length * now->beaconSpread : 0;
    if (!countsCopies) {
        beacon->setCopies(now->beaconCopies);
        return sendDown(beacon, spread);
    }
    std::shared_ptr<BeaconPacket> original(beacon);
    simtime_t share = spread / now->beaconCopies;
    for (int copy = 0; copy < now->beaconCopies; copy++)
        at(simTime() + share * copy, Step::BEACON, "send beacon",
           [=] { sendDown(original->dup(), share); });
}

// Links do not change, so a node lists them only once.
void Collector::tellWhomItHeard(StatusPacket& status) {
    if (!scenario->linksAreMeasured || std::exchange(hasTold, true)) return;
    status.setHeard(routes->heardWell());
    status.addBitLength(scenario->precision.idBits * (status.getHeard().size() + 1));
}

void Collector::hearBeacon(const BeaconPacket& beacon) {
    if (!routes->hear(beacon)) return;
    EV_INFO << "the sink is " << routes->hops() << " hops away\n";
    at(simTime(), Step::BEACON, "send beacon", [this] { sendBeacon(); });
    scheduleTurn();
}

// Farther nodes go first, so that a relay has their packets when it sends its own.
void Collector::scheduleTurn() {
    auto takeTurn = [this] {
        now->isDue = true;
        if (auto* own = dynamic_cast<StatusPacket*>(&queue->first())) tellWhomItHeard(*own);
        sendQueue();
    };
    if (!channelIsLossy) {
        int nearness = MOST_ORDERED_HOPS - std::min(routes->hops(), MOST_ORDERED_HOPS);
        auto step = static_cast<Step>(static_cast<short>(Step::UPLINK) + nearness);
        return at(simTime(), step, "turn to send", takeTurn);
    }
    simtime_t turn = std::max(now->start + now->length * shareBeforeTurn(), simTime());
    at(turn, Step::UPLINK, "turn to send", takeTurn);
}

// Packets that are neither merged nor bundled have nothing to wait for, and are spread evenly.
double Collector::shareBeforeTurn() {
    double luck = getRNG(STREAM_JITTER)->doubleRand();
    if (countsCopies && is<StatusPacket>(queue->first())) return FIRST_LIST + LISTS * luck;
    if (countsCopies && now->bundlesStatuses) return FIRST_LIST + LISTS / (routes->hops() + luck);
    if (!now->bundlesStatuses) {
        double place =
            isMerged(queue->first()) ? 1 / (routes->hops() + luck * TURN_JITTER_HOPS) : luck;
        return FIRST_TURN + TURNS * place;
    }
    // The turns close in on the sink, and slow down as they do, since the load gathers there.
    double rangeM = scenario->radioRangeM, jitterM = TURN_JITTER_HOPS * rangeM;
    double farthestM = PlanWindows(*node).farthestM;
    auto placeAt = [&](double distanceM) {
        return std::log1p(distanceM / rangeM) / std::log1p((farthestM + jitterM) / rangeM);
    };
    double ownM = std::sqrt(squaredDistance(*scenario->sink, node->position()));
    // The sink's neighbours carry everything, and nobody waits for them, so they use all the rest.
    double place = routes->hops() == 1 ? luck * placeAt(ownM) : placeAt(ownM + luck * jitterM);
    return FIRST_BUNDLE + BUNDLES * (1 - std::min(place, 1.0));
}

void Collector::hearUplink(std::unique_ptr<UplinkPacket> packet) {
    Bundle from{packet->getOrigin(), packet->getLabel()};
    if (channelIsLossy) acknowledge(from);
    bool isReading = is<ReadingPacket>(*packet), merges = isMerged(*packet);
    auto* statuses = dynamic_cast<StatusesPacket*>(packet.get());
    // A packet that is passed on whole keeps its label, so it is known whichever way it has come.
    Bundle name = merges || statuses ? from : Bundle{from.label, from.label};
    if (!now->taken.insert(name).second) return;

    Bundle into{node->id(), from.label};
    if (node->isSink())
        sendUp(packet.release());
    else if (merges)
        into.label = queue->merge(std::move(packet));
    else if (statuses)
        for (size_t i = 0; i < statuses->getSensorsArraySize(); i++)
            queue->bundle(statuses->getSensors(i));
    else
        queue->add(std::move(packet));
    if (Handover handover(from, into); isReading) emit(takenSignal, &handover);
    sendQueue();
}

void Collector::acknowledge(const Bundle& from) {
    auto* ack = new AckPacket("ACK");
    ack->setLabel(from.label);
    ack->appendAddressees(from.node);
    sendDown(ack, 0);
}

bool Collector::isMerged(const UplinkPacket& packet) const {
    return scenario->mergesReadings && is<ReadingPacket>(packet);
}

// On a real channel one packet is under way at a time.
void Collector::sendQueue() {
    while (now->isDue && queue->size() > 0 && queue->attempts() == 0) {
        attempt();
        if (!channelIsLossy) finishFirst();
    }
}

void Collector::attempt() {
    UplinkPacket* packet = queue->first().dup();
    packet->setAddresseesArraySize(1);
    packet->setAddressees(0, lastHop = routes->nextHop(queue->attempts()));
    EV_INFO << "sending " << packet->getName() << " to node " << packet->getAddressees(0) << "\n";
    // Two nodes that cannot hear each other would otherwise collide on every retry.
    simtime_t spread = queue->attempts() > 0 ? ackTimeout : 0;
    // Long frames that are all repeated at once would jam the channel for good.
    if (now->bundlesStatuses) spread *= 1 << std::min(queue->attempts(), MOST_DOUBLINGS);
    queue->countAttempt();
    sendDown(packet, spread);
    if (!channelIsLossy) return;
    at(simTime() + spread + ackTimeout, Step::UPLINK, "no ACK", [this, number = ++attemptNumber] {
        if (number == attemptNumber && isGathering()) retryOrGiveUp();
    });
}

void Collector::retryOrGiveUp() {
    if (countsCopies && is<ReadingPacket>(queue->first())) routes->noteSilence(lastHop);
    if (queue->attempts() < mostAttempts) {
        emit(retransmissionSignal, node->id());
        return attempt();
    }
    EV_WARN << "no ACK after " << mostAttempts << " attempts, so the packet is given up\n";
    finishFirst();
    sendQueue();
}

void Collector::hearAck(const AckPacket& ack) {
    if (queue->attempts() == 0 || ack.getLabel() != queue->first().getLabel()) return;
    routes->noteAnswer(ack.getOrigin());
    finishFirst();
    sendQueue();
}

void Collector::finishFirst() {
    queue->finishFirst();
    attemptNumber++;
}

void Collector::sendDown(Packet* packet, simtime_t spread) {
    packet->setScope({{scenario->field(), 1, 1}});
    packet->setSpread(spread);
    packet->setSchedulingPriority(static_cast<short>(Step::RADIO));
    send(packet, "lowerOut");
}

// The sink has a protocol only under peco-plan.
void Collector::sendUp(Packet* packet) {
    if (gate("upperOut")->isConnected())
        send(packet, "upperOut");
    else
        delete packet;
}

}  // namespace peco
