#include "protocols/Collector.h"

#include "contract/Streams.h"
#include "protocols/PlanWindows.h"

using namespace omnetpp;

namespace peco {

Define_Module(Collector);

namespace {

constexpr int BEACON_BITS =
    24;  // the sender's hops and its rough position; see docs/explanation/radio.md
// Shares of a gathering on a real channel. Each hop of the flood may take the first, so the turns
// begin when it has crossed a few. The last turn starts at 0.7, and the rest is left for retries.
constexpr double BEACON_SPREAD = 0.12, FIRST_TURN = 0.4, TURNS = 0.3;
constexpr double BEACON_RANGES = 5;  // how far, in radio ranges, a flood gets before the turns
// Bundles of statuses are long, so their turns take more of the gathering.
constexpr double FIRST_BUNDLE = 0.2, BUNDLES = 0.7;
// On measured links a beacon needs no position, and each copy is a packet. A neighbour that has got
// the first share of them through is a next hop, and the planner is told of those with the second.
constexpr int COUNTED_BEACON_BITS = 8;
constexpr double ROUTE_COPIES = 0.6, TOLD_COPIES = 0.8;
constexpr double LISTING_SPREAD = 0.07, FIRST_LIST = 0.4,
                 LISTS = 0.5;                         // shares of such a roll call
constexpr int DEAF_ATTEMPTS = 6, DEAF_PERIODS = 100;  // unanswered in a row; and then avoided
constexpr size_t MOST_TOLD = 64;                      // so that a status fits a frame
constexpr uint32_t SCATTER = 2654435761;              // Knuth's multiplicative hash
constexpr int MOST_DOUBLINGS = 4;                     // of the wait before a bundle is sent again
// A node that misses every beacon is cut off. The sink, and active nodes with their few neighbours,
// send this many for each try. In a roll call all nodes relay, so that many in all are enough.
constexpr int BEACON_COPIES = 2;
// Nodes at one distance take their turns up to half a hop apart, so as not to collide.
constexpr double TURN_JITTER_HOPS = 0.5;
constexpr int MOST_ORDERED_HOPS = 30000;  // a scheduling priority is a short
constexpr int LABEL_AND_COUNT = 2;        // the fields beside a reading, each as wide as an id

const simsignal_t takenSignal = cComponent::registerSignal("readingsTaken");
const simsignal_t retransmissionSignal = cComponent::registerSignal("retransmissions");

template <typename Kind, typename Base>
bool is(const std::unique_ptr<Base>& packet) {
    return dynamic_cast<Kind*>(packet.get());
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
}

void Collector::openWindow() {
    if (node->state() != State::ACTIVE) return;
    node->holdRadioOn(true);
    gather(seconds(scenario->collectionWindowS), BEACON_COPIES * scenario->tries);
    at(simTime() + now->length, Step::SETTLE, "close window", [this] {
        if (!now->queue.empty()) EV_WARN << now->queue.size() << " packets were not passed on\n";
        halt();
        node->holdRadioOn(false);
    });
    if (node->isSink()) return;
    auto reading = std::make_unique<ReadingPacket>("READING");
    reading->setLabel(lastLabel = node->id());
    reading->setCount(1);
    reading->setBitLength(scenario->readingBits + LABEL_AND_COUNT * scenario->precision.idBits);
    now->queue.push_back(std::move(reading));
}

void Collector::gather(simtime_t length, int beaconCopies) {
    now = std::make_unique<Gathering>();
    now->start = simTime();
    now->length = length;
    now->beaconCopies = beaconCopies;
    now->beaconSpread = countsCopies ? LISTING_SPREAD : BEACON_SPREAD;
    attemptNumber++;
    if (!node->isSink()) return;
    now->hops = 0;
    at(simTime(), Step::BEACON, "send beacon", [this] { sendBeacon(); });
}

void Collector::receive(cMessage* message) {
    std::unique_ptr<Packet> packet(check_and_cast<Packet*>(message));
    bool isFromAbove = message->arrivedOn("upperIn");
    if (!is<BeaconPacket>(packet) && !is<AckPacket>(packet) && !is<UplinkPacket>(packet)) {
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
    if (now->bundlesStatuses && is<StatusPacket>(packet))
        bundleIntoQueue(as<StatusPacket>(packet)->getSensor());
    else if (is<UplinkPacket>(packet))
        now->queue.push_back(as<UplinkPacket>(packet));
}

void Collector::hear(std::unique_ptr<Packet> packet) {
    if (is<BeaconPacket>(packet)) return hearBeacon(*as<BeaconPacket>(packet));
    if (is<AckPacket>(packet)) return hearAck(*as<AckPacket>(packet));
    hearUplink(as<UplinkPacket>(packet));
}

void Collector::sendBeacon() {
    auto* beacon = new BeaconPacket("BEACON");
    beacon->setHops(now->hops);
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

bool Collector::isGoodLink(const BeaconPacket& beacon) {
    if (scenario->linksAreMeasured)
        return ++now->copiesHeard[beacon.getOrigin()] >=
               countsCopies * ROUTE_COPIES * now->beaconCopies;
    // A fading channel may bring a beacon from beyond the range, over a link too poor to use.
    Point sender = beacon.getHops() == 0 ? *scenario->sink : beacon.getPosition();
    return within(sender, node->position(),
                  scenario->radioRangeM + scenario->precision.beaconStepM);
}

// Of too many, the sink and a scattered few, chosen so that both ends mostly agree.
NodeSet Collector::heardWell() const {
    std::set<std::tuple<bool, uint32_t, int>> ranked;
    for (const auto& [other, copies] : now->copiesHeard)
        if (!countsCopies || copies >= TOLD_COPIES * now->beaconCopies)
            ranked.emplace(other != scenario->sinkId(), (node->id() + other) * SCATTER, other);
    NodeSet told;
    for (const auto& [isNoSink, rank, other] : ranked)
        if (told.size() < MOST_TOLD || node->isSink()) told.insert(other);
    return told;
}

// Links do not change, so a node lists them only once.
void Collector::tellWhomItHeard(StatusPacket& status) {
    if (!scenario->linksAreMeasured || std::exchange(hasTold, true)) return;
    status.setHeard(heardWell());
    status.addBitLength(scenario->precision.idBits * (status.getHeard().size() + 1));
}

void Collector::hearBeacon(const BeaconPacket& beacon) {
    if (!isGoodLink(beacon) || node->isSink() || isDeafToUs(beacon.getOrigin())) return;
    now->neighbourHops[beacon.getOrigin()] = beacon.getHops();
    bool isFirst = now->hops == NO_ROUTE;
    if (isFirst || beacon.getHops() < now->hops) now->hops = beacon.getHops() + 1;
    if (!isFirst) return;
    EV_INFO << "the sink is " << now->hops << " hops away\n";
    at(simTime(), Step::BEACON, "send beacon", [this] { sendBeacon(); });
    scheduleTurn();
}

// Farther nodes go first, so that a relay has their packets when it sends its own.
void Collector::scheduleTurn() {
    auto takeTurn = [this] {
        now->isDue = true;
        if (auto* own = dynamic_cast<StatusPacket*>(now->queue[0].get())) tellWhomItHeard(*own);
        sendQueue();
    };
    if (!channelIsLossy) {
        int nearness = MOST_ORDERED_HOPS - std::min(now->hops, MOST_ORDERED_HOPS);
        auto step = static_cast<Step>(static_cast<short>(Step::UPLINK) + nearness);
        return at(simTime(), step, "turn to send", takeTurn);
    }
    simtime_t turn = std::max(now->start + now->length * shareBeforeTurn(), simTime());
    at(turn, Step::UPLINK, "turn to send", takeTurn);
}

// Packets that are neither merged nor bundled have nothing to wait for, and are spread evenly.
double Collector::shareBeforeTurn() {
    double luck = getRNG(STREAM_JITTER)->doubleRand();
    if (countsCopies && is<StatusPacket>(now->queue[0])) return FIRST_LIST + LISTS * luck;
    if (countsCopies && now->bundlesStatuses) return FIRST_LIST + LISTS / (now->hops + luck);
    if (!now->bundlesStatuses) {
        double place = isMerged(now->queue[0]) ? 1 / (now->hops + luck * TURN_JITTER_HOPS) : luck;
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
    double place = now->hops == 1 ? luck * placeAt(ownM) : placeAt(ownM + luck * jitterM);
    return FIRST_BUNDLE + BUNDLES * (1 - std::min(place, 1.0));
}

void Collector::hearUplink(std::unique_ptr<UplinkPacket> packet) {
    Bundle from{packet->getOrigin(), packet->getLabel()};
    if (channelIsLossy) acknowledge(from);
    bool isReading = is<ReadingPacket>(packet), merges = isMerged(packet);
    auto* statuses = dynamic_cast<StatusesPacket*>(packet.get());
    // A packet that is passed on whole keeps its label, so it is known whichever way it has come.
    Bundle name = merges || statuses ? from : Bundle{from.label, from.label};
    if (!now->taken.insert(name).second) return;

    Bundle into{node->id(), from.label};
    if (node->isSink())
        sendUp(packet.release());
    else if (merges)
        into.label = mergeIntoQueue(std::move(packet));
    else if (statuses)
        for (size_t i = 0; i < statuses->getSensorsArraySize(); i++)
            bundleIntoQueue(statuses->getSensors(i));
    else
        now->queue.push_back(std::move(packet));
    if (Handover handover(from, into); isReading) emit(takenSignal, &handover);
    sendQueue();
}

void Collector::acknowledge(const Bundle& from) {
    auto* ack = new AckPacket("ACK");
    ack->setLabel(from.label);
    ack->appendAddressees(from.node);
    sendDown(ack, 0);
}

bool Collector::isMerged(const std::unique_ptr<UplinkPacket>& packet) const {
    return scenario->mergesReadings && is<ReadingPacket>(packet);
}

// Gives the label of the packet that now holds the readings.
int Collector::mergeIntoQueue(std::unique_ptr<UplinkPacket> reading) {
    int labels = 1 << scenario->precision.idBits;
    size_t alreadySent = now->attempts > 0;
    if (now->queue.size() == alreadySent) {
        reading->setLabel(takeLabel());
        now->queue.push_back(std::move(reading));
    } else {
        auto& held = static_cast<ReadingPacket&>(*now->queue.back());
        int count = held.getCount() + static_cast<ReadingPacket&>(*reading).getCount();
        held.setCount(std::min(count, labels - 1));
    }
    return now->queue.back()->getLabel();
}

// The statuses of many nodes share a frame, as every neighbour pays for each header that it hears.
void Collector::bundleIntoQueue(const Sensor& sensor) {
    if (!now->bundled.insert(sensor.id).second) return;
    const Precision& p = scenario->precision;
    int fieldBits = p.x.bits + p.y.bits + p.rangeM.bits + p.energyJ.bits;
    int entryBits = p.idBits + std::max(scenario->infoBits, fieldBits);
    size_t alreadySent = now->attempts > 0;
    if (now->queue.size() == alreadySent || !is<StatusesPacket>(now->queue.back()) ||
        now->queue.back()->getBitLength() + entryBits > node->radio().maxPacketBits()) {
        now->queue.push_back(std::make_unique<StatusesPacket>("STATUSES"));
        now->queue.back()->setLabel(takeLabel());
        now->queue.back()->setBitLength(LABEL_AND_COUNT * p.idBits);
    }
    auto& bundle = static_cast<StatusesPacket&>(*now->queue.back());
    bundle.appendSensors(sensor);
    bundle.addBitLength(entryBits);
}

int Collector::takeLabel() {
    return lastLabel = (lastLabel + 1) % (1 << scenario->precision.idBits);
}

// On a real channel one packet is under way at a time.
void Collector::sendQueue() {
    while (now->isDue && !now->queue.empty() && now->attempts == 0) {
        attempt();
        if (!channelIsLossy) finishFirst();
    }
}

void Collector::attempt() {
    UplinkPacket* packet = now->queue.front()->dup();
    packet->setAddresseesArraySize(1);
    packet->setAddressees(0, lastHop = nextHop());
    EV_INFO << "sending " << packet->getName() << " to node " << packet->getAddressees(0) << "\n";
    // Two nodes that cannot hear each other would otherwise collide on every retry.
    simtime_t spread = now->attempts++ > 0 ? ackTimeout : 0;
    // Long frames that are all repeated at once would jam the channel for good.
    if (now->bundlesStatuses) spread *= 1 << std::min(now->attempts - 1, MOST_DOUBLINGS);
    sendDown(packet, spread);
    if (!channelIsLossy) return;
    at(simTime() + spread + ackTimeout, Step::UPLINK, "no ACK", [this, number = ++attemptNumber] {
        if (number == attemptNumber && isGathering()) retryOrGiveUp();
    });
}

// A measured link may go one way. That is forgotten in time, as the cause may have been another.
bool Collector::isDeafToUs(int neighbour) const {
    auto known = unanswered.find(neighbour);
    return known != unanswered.end() && known->second.attempts >= DEAF_ATTEMPTS &&
           period < known->second.period + DEAF_PERIODS;
}

void Collector::retryOrGiveUp() {
    if (countsCopies && is<ReadingPacket>(now->queue.front()))
        unanswered[lastHop] = {unanswered[lastHop].attempts + 1, period};
    if (now->attempts < mostAttempts) {
        emit(retransmissionSignal, node->id());
        return attempt();
    }
    EV_WARN << "no ACK after " << mostAttempts << " attempts, so the packet is given up\n";
    finishFirst();
    sendQueue();
}

void Collector::hearAck(const AckPacket& ack) {
    if (now->attempts == 0 || ack.getLabel() != now->queue.front()->getLabel()) return;
    unanswered.erase(ack.getOrigin());
    finishFirst();
    sendQueue();
}

void Collector::finishFirst() {
    now->queue.pop_front();
    now->attempts = 0;
    attemptNumber++;
}

// The choice rotates with the node and the period, which spreads the relays' load. It moves on only
// after `tries` attempts, as a second relay would pass on a second copy if only the ACK was lost.
int Collector::nextHop() const {
    std::vector<int> nearer;
    for (const auto& [neighbour, hops] : now->neighbourHops)
        if (hops < now->hops) nearer.push_back(neighbour);
    size_t turn = node->id() + period, change = now->attempts / scenario->tries;
    if (!countsCopies) return nearer[(turn + change) % nearer.size()];
    // On measured links it rotates only among the best, and moves on to the worse.
    std::rotate(nearer.begin(), nearer.begin() + turn % nearer.size(), nearer.end());
    std::stable_sort(nearer.begin(), nearer.end(), [this](int a, int b) {
        return now->copiesHeard.at(a) > now->copiesHeard.at(b);
    });
    return nearer[change % nearer.size()];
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
