// See IdealRadio.ned.
#include <limits>
#include <memory>

#include "contract/Packet_m.h"
#include "contract/Timers.h"
#include "radio/Medium.h"

using namespace omnetpp;

namespace peco {

class IdealRadio : public cSimpleModule, public Radio {
  public:
    void setPower(bool) override {}
    int neighbourCount() override;
    simtime_t exchangeTime() const override { return 0; }
    long maxPacketBits() const override { return std::numeric_limits<int>::max(); }

  protected:
    void initialize() override;
    void handleMessage(cMessage* message) override;

  private:
    std::vector<int> audienceOf(const Packet& packet) const;

    Node* node = nullptr;
    Medium* medium = nullptr;
};

Define_Module(IdealRadio);

void IdealRadio::initialize() {
    node = &Node::of(*this);
    medium = &Medium::of(*this);
    medium->attach(*node, gate("antenna"));
}

int IdealRadio::neighbourCount() {
    auto near = medium->index().inRangeOf(node->id());
    return std::count_if(near.begin(), near.end(), [this](int k) {
        const Node& other = *medium->antenna(k).node;
        return other.state() != State::OFF && !other.isSink();
    });
}

void IdealRadio::handleMessage(cMessage* message) {
    std::unique_ptr<Packet> packet(check_and_cast<Packet*>(message));
    if (!node->radioIsOn()) return;
    node->battery().payForBits(packet->getBitLength());
    if (packet->arrivedOn("antenna")) return send(packet.release(), "upperOut");

    packet->setOrigin(node->id());
    // Each packet arrives before the next leaves, so a large network has few in flight.
    packet->setSchedulingPriority(static_cast<short>(Step::DELIVER));
    if (size_t shares = packet->getAddresseesArraySize())
        packet->setBitLength(packet->getBitLength() / shares);
    for (int k : audienceOf(*packet)) sendDirect(packet->dup(), medium->antenna(k).gate);
}

std::vector<int> IdealRadio::audienceOf(const Packet& packet) const {
    const SpatialIndex& index = medium->index();
    int self = node->id();
    std::vector<int> nodes;
    for (size_t i = 0; i < packet.getAddresseesArraySize(); i++)
        nodes.push_back(packet.getAddressees(i));
    if (nodes.empty())
        nodes = packet.getRelayed() ? index.inside(packet.getScope()) : index.inRangeOf(self);
    auto isDeaf = [&](int k) {
        const Node& other = *medium->antenna(k).node;
        bool isOneMeasuredHop = node->scenario().linksAreMeasured && !packet.getRelayed();
        return !other.radioIsOn() || (isOneMeasuredHop && !index.areNeighbours(self, k)) ||
               !within(node->position(), other.position(), packet.getRangeM()) ||
               !packet.getScope().contains(other.position());
    };
    nodes.erase(std::remove_if(nodes.begin(), nodes.end(), isDeaf), nodes.end());
    return packet.getRelayed() ? index.reachedFrom(self, nodes) : nodes;
}

}  // namespace peco
