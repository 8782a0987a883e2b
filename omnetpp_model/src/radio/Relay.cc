// See CsmaRadio.ned.
#include <map>

#include "contract/Node.h"
#include "contract/Packet_m.h"
#include "contract/Streams.h"
#include "contract/Timers.h"
#include "radio/Mac.h"

using namespace omnetpp;

namespace peco {

class Relay : public TimedModule, public Radio {
  public:
    void setPower(bool on) override;
    int neighbourCount() override;
    simtime_t exchangeTime() const override { return seconds(par("exchangeTime").doubleValue()); }
    long maxPacketBits() const override { return mac->maxPacketBits(); }

  protected:
    void initialize() override;
    void receive(cMessage* message) override;

  private:
    using Key = std::pair<int, int>;  // origin and sequence number

    void originate(std::shared_ptr<Packet> packet);
    void accept(std::shared_ptr<Packet> packet);
    bool reachesNewGround(const Block& scope, const std::vector<Point>& transmitters) const;
    simtime_t randomUpTo(simtime_t most) { return most * getRNG(STREAM_JITTER)->doubleRand(); }

    Node* node = nullptr;
    Mac* mac = nullptr;
    const Scenario* scenario = nullptr;
    simtime_t maxRelayDelay;
    size_t enoughCopies = 0;
    int nextSequence = 0;
    std::map<Key, std::vector<Point>> heardFrom;  // since the radio was switched on
    std::map<int, simtime_t> lastHeard;           // for each neighbour
};

Define_Module(Relay);

static const simsignal_t retransmissionSignal = cComponent::registerSignal("retransmissions");

void Relay::initialize() {
    node = &Node::of(*this);
    mac = check_and_cast<Mac*>(gate("lowerOut")->getPathEndGate()->getOwnerModule());
    scenario = &node->scenario();
    CheckedParameters given(*this);
    given.number("exchangeTime", 1e-3, 1e5);
    maxRelayDelay = seconds(given.number("maxRelayDelay", 0, 1e5));
    enoughCopies = given.whole("enoughCopies", 1, 1000);
}

void Relay::setPower(bool on) {
    Enter_Method_Silent();
    cancelTimers();
    heardFrom.clear();
    mac->setPower(on);
}

// A neighbour counts until it has been silent through two decisions, so one lost frame is no loss.
int Relay::neighbourCount() {
    simtime_t since = simTime() - seconds(scenario->periodS * (2 * scenario->horizon + 0.5));
    return std::count_if(lastHeard.begin(), lastHeard.end(),
                         [&](const auto& neighbour) { return neighbour.second >= since; });
}

void Relay::receive(cMessage* message) {
    std::shared_ptr<Packet> packet(check_and_cast<Packet*>(message));
    if (!node->radioIsOn()) return;
    if (packet->arrivedOn("upperIn"))
        originate(packet);
    else
        accept(packet);
}

void Relay::originate(std::shared_ptr<Packet> packet) {
    packet->setOrigin(node->id());
    packet->setOriginPosition(node->position());
    packet->setSequence(nextSequence++);
    Key key{packet->getOrigin(), packet->getSequence()};
    heardFrom[key] = {};
    for (int copy = 0; copy < packet->getCopies(); copy++) {
        simtime_t share = packet->getSpread() / packet->getCopies();
        at(simTime() + share * copy + randomUpTo(share), Step::RADIO, "send copy",
           [this, packet, key, copy] {
               if (heardFrom[key].size() >= enoughCopies) return;  // neighbours are relaying it
               if (copy > 0) emit(retransmissionSignal, node->id());
               send(packet->dup(), "lowerOut");
           });
    }
}

void Relay::accept(std::shared_ptr<Packet> packet) {
    lastHeard[packet->getTransmitter()] = simTime();
    if (!packet->getScope().contains(node->position())) return;
    Key key{packet->getOrigin(), packet->getSequence()};
    bool isNew = heardFrom.count(key) == 0;
    heardFrom[key].push_back(packet->getTransmitterPosition());
    if (!isNew) return;

    node->battery().payForBits(packet->getBitLength());
    bool isForUs = packet->getAddresseesArraySize() == 0;
    for (size_t i = 0; i < packet->getAddresseesArraySize(); i++)
        isForUs |= packet->getAddressees(i) == node->id();
    if (isForUs) send(packet->dup(), "upperOut");
    if (!packet->getRelayed()) return;
    at(simTime() + randomUpTo(maxRelayDelay), Step::RADIO, "relay", [this, packet, key] {
        auto transmitters = heardFrom[key];
        if (transmitters.size() >= enoughCopies) return;
        transmitters.push_back(packet->getOriginPosition());
        if (reachesNewGround(packet->getScope(), transmitters)) send(packet->dup(), "lowerOut");
    });
}

// Tries points on the rim of this node's range. Those outside the scope move to its border.
bool Relay::reachesNewGround(const Block& scope, const std::vector<Point>& transmitters) const {
    constexpr int DIRECTIONS = 24;
    double rangeM = scenario->radioRangeM;
    Rectangle area = scope.area();
    for (int i = 0; i < DIRECTIONS; i++) {
        double angle = 2 * M_PI * i / DIRECTIONS;
        Point p = area.nearestTo({node->position().x + rangeM * std::cos(angle),
                                  node->position().y + rangeM * std::sin(angle)});
        auto reaches = [&](Point transmitter) { return within(transmitter, p, rangeM); };
        if (std::none_of(transmitters.begin(), transmitters.end(), reaches)) return true;
    }
    return false;
}

}  // namespace peco
