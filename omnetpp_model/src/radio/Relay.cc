// See Relay.ned.
#include <map>
#include <optional>
#include <utility>

#include "contract/Node.h"
#include "contract/Packets_m.h"
#include "contract/Streams.h"
#include "contract/Timers.h"
#include "radio/Crowding.h"
#include "radio/Framing.h"
#include "radio/Mac.h"

using namespace omnetpp;

namespace peco {

class Relay : public TimedModule, public Radio {
  public:
    void setPower(bool on) override;
    int neighbourCount() override;
    simtime_t exchangeTime() const override { return stretched(par("exchangeTime").doubleValue()); }
    long maxPacketBits() const override {
        return mac->maxFrameBits() - mac->leastHeaderBits() - Framing::RESERVED_BITS;
    }

  protected:
    void initialize() override;
    void receive(cMessage* message) override;

  private:
    using Key = std::pair<int, int>;  // origin and sequence number

    simtime_t stretched(double usualS) const;
    void originate(const Packet& packet);
    void accept(std::shared_ptr<Frame> frame);
    bool mustInsistOn(const Packet& packet) const;
    void insistOn(std::shared_ptr<Frame> frame, Key key);
    void deliver(std::unique_ptr<Packet> packet);
    bool someoneStillNeeds(const FrameHeader& header);
    void transmit(Frame* frame);
    bool isNeighbour(int other) const;
    Point positionOf(int other) const;
    int takeSequenceNumber();
    simtime_t randomUpTo(simtime_t most) { return most * getRNG(STREAM_JITTER)->doubleRand(); }

    Node* node = nullptr;
    Mac* mac = nullptr;
    const Scenario* scenario = nullptr;
    Framing framing;
    simtime_t maxRelayDelay;
    size_t enoughCopies = 0;
    size_t fewNeighbours = 0;
    bool pruning = false;

    int64_t numberedPeriod = -1;
    int nextSequence = 0;
    std::map<Key, std::vector<int>> heardFrom;  // since the radio was switched on
    std::map<int, simtime_t> lastHeard;         // for each neighbour
    std::map<int, Point> positions;             // from the INFOs that this node has paid for
    std::optional<Block> greetedScope;          // that of its HELLO
    simtime_t greetedAt;
};

Define_Module(Relay);

static const simsignal_t retransmissionSignal = cComponent::registerSignal("retransmissions");

void Relay::initialize() {
    node = &Node::of(*this);
    mac = check_and_cast<Mac*>(gate("lowerOut")->getPathEndGate()->getOwnerModule());
    scenario = &node->scenario();
    framing = Framing(*scenario, mac->leastHeaderBits());
    CheckedParameters given(*this);
    given.number("exchangeTime", 1e-3, 1e5);
    maxRelayDelay = stretched(given.number("maxRelayDelay", 0, 1e5));
    enoughCopies = given.whole("enoughCopies", 1, 1000);
    fewNeighbours = given.whole("fewNeighbours", 0, 1000000);
    pruning = par("pruning").boolValue() && !scenario->linksAreMeasured;
    WATCH_MAP(lastHeard);
}

simtime_t Relay::stretched(double usualS) const {
    const Scenario& shared = Node::of(*this).scenario();  // a protocol asks before initialize()
    return seconds(usualS * crowdingFactor(shared, par("exchangeTime").doubleValue()));
}

void Relay::setPower(bool on) {
    Enter_Method_Silent();
    cancelTimers();
    heardFrom.clear();
    mac->setPower(on);
}

// A neighbour counts until it has been silent through two decisions, so one lost frame is no loss.
bool Relay::isNeighbour(int other) const {
    auto heard = lastHeard.find(other);
    simtime_t since = simTime() - seconds(scenario->periodS * (2 * scenario->horizon + 0.5));
    return heard != lastHeard.end() && heard->second >= since;
}

int Relay::neighbourCount() {
    return std::count_if(lastHeard.begin(), lastHeard.end(),
                         [this](const auto& heard) { return isNeighbour(heard.first); });
}

Point Relay::positionOf(int other) const {
    auto known = positions.find(other);
    return known == positions.end() ? UNKNOWN_POINT : known->second;
}

void Relay::receive(cMessage* message) {
    std::unique_ptr<cMessage> owned(message);
    if (!node->radioIsOn()) return;
    if (message->arrivedOn("upperIn"))
        originate(*check_and_cast<Packet*>(message));
    else
        accept(std::shared_ptr<Frame>(check_and_cast<Frame*>(owned.release())));
}

// Every radio is switched off between periods, so the numbers can start anew and stay short.
int Relay::takeSequenceNumber() {
    int64_t period = simTime().raw() / nano(scenario->periodS);
    if (std::exchange(numberedPeriod, period) != period) nextSequence = 0;
    return nextSequence++;
}

void Relay::originate(const Packet& packet) {
    if (dynamic_cast<const HelloPacket*>(&packet)) {
        greetedScope = packet.getScope();
        greetedAt = simTime();
    }
    int copies = packet.getCopies();
    Key key{node->id(), packet.getRelayed() || copies > 1 ? takeSequenceNumber() : -1};
    std::shared_ptr<Frame> frame = framing.pack(packet, key.first, key.second);
    heardFrom[key] = {};
    simtime_t share = packet.getSpread() / std::max(copies, 1);
    for (int copy = 0; copy < copies; copy++) {
        at(simTime() + share * copy + randomUpTo(share), Step::RADIO, "send copy", [=] {
            if (heardFrom[key].size() >= enoughCopies) return;  // neighbours are relaying it
            if (copy > 0) emit(retransmissionSignal, node->id());
            transmit(frame->dup());
        });
    }
}

void Relay::transmit(Frame* frame) {
    std::unique_ptr<Frame> owned(frame);
    if (frame->getBitLength() > mac->maxFrameBits())
        throw cRuntimeError("a frame of %ld bits does not fit 'maxPayload'",
                            static_cast<long>(frame->getBitLength()));
    send(owned.release(), "lowerOut");
}

// The MAC has charged for the header. The body is read, and paid for, only where it is of use.
void Relay::accept(std::shared_ptr<Frame> frame) {
    FrameHeader header = framing.headerOf(*frame);
    if (header.transmitter != scenario->sinkId()) lastHeard[header.transmitter] = simTime();
    bool isForAnother = header.audience == FrameHeader::ONE && header.addressee != node->id();
    if (!header.scope.contains(node->position()) || (isForAnother && !header.isRelayed())) return;
    if (header.route != FrameHeader::ONCE) {
        auto [entry, isNew] = heardFrom.try_emplace({header.origin, header.sequence});
        entry->second.push_back(header.transmitter);
        if (!isNew) return;
    }
    node->battery().payForBits(frame->getBody()->size());
    std::unique_ptr<Packet> packet = framing.unpack(*frame, header);
    bool insists = mustInsistOn(*packet);
    deliver(std::move(packet));
    if (!header.isRelayed()) return;
    if (insists) return insistOn(frame, {header.origin, header.sequence});
    at(simTime() + randomUpTo(maxRelayDelay), Step::RADIO, "relay", [this, frame, header] {
        if (!someoneStillNeeds(header)) return;
        EV_DETAIL << "relaying " << frame->getName() << " of node " << header.origin << "\n";
        transmit(framing.forwarded(*frame, node->id()).release());
    });
}

// Orders come in parts in a large network. Their long flood would die out where nodes are sparse.
bool Relay::mustInsistOn(const Packet& packet) const {
    auto* orders = dynamic_cast<const OrdersPacket*>(&packet);
    return orders && orders->getCount() < scenario->nodeCount && lastHeard.size() <= fewNeighbours;
}

void Relay::insistOn(std::shared_ptr<Frame> frame, Key key) {
    for (int copy = 0; copy < scenario->tries; copy++) {
        simtime_t delay = maxRelayDelay * 2 * copy + randomUpTo(maxRelayDelay);
        at(simTime() + delay, Step::RADIO, "relay", [=] {
            NodeSet haveIt(heardFrom[key].begin(), heardFrom[key].end());
            haveIt.erase(scenario->sinkId());
            if (copy > 0 && haveIt.size() >= lastHeard.size()) return;
            if (copy > 0) emit(retransmissionSignal, node->id());
            transmit(framing.forwarded(*frame, node->id()).release());
        });
    }
}

void Relay::deliver(std::unique_ptr<Packet> packet) {
    if (auto* info = dynamic_cast<const InfoPacket*>(packet.get()))
        positions[info->getSensor().id] = info->getSensor().disc.centre;
    packet->setOriginPosition(positionOf(packet->getOrigin()));
    packet->setTransmitterPosition(positionOf(packet->getTransmitter()));
    bool isForUs = packet->getAddresseesArraySize() == 0;
    for (size_t i = 0; i < packet->getAddresseesArraySize(); i++)
        isForUs |= packet->getAddressees(i) == node->id();
    if (isForUs) send(packet.release(), "upperOut");
}

bool Relay::someoneStillNeeds(const FrameHeader& header) {
    std::vector<int> transmitters = heardFrom[{header.origin, header.sequence}];
    if (transmitters.size() >= enoughCopies) return false;
    // After a HELLO, all nodes of its scope send INFO. A period later their positions are known.
    bool knowsTheScope =
        greetedScope == header.scope && simTime() >= greetedAt + seconds(scenario->periodS / 2);
    if (!pruning || !knowsTheScope) return true;

    transmitters.push_back(header.origin);
    double rangeM = scenario->radioRangeM;
    for (const auto& [other, position] : positions) {
        if (!within(node->position(), position, rangeM) || !isNeighbour(other)) continue;
        auto reaches = [&, p = position](int sender) {
            return within(positionOf(sender), p, rangeM);
        };
        if (std::none_of(transmitters.begin(), transmitters.end(), reaches)) return true;
    }
    return false;
}

}  // namespace peco
