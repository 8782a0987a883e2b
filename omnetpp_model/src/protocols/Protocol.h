#pragma once

#include <vector>

#include "contract/Node.h"
#include "contract/Packets_m.h"
#include "contract/Scenario.h"
#include "contract/Timers.h"

namespace peco {

// What all protocols share: the period's start, the deadline, INFO packets and the final state.
class Protocol : public TimedModule {
  public:
    void startPeriod(int period);
    // The node has failed or is drained, or the period is over.
    virtual void halt();

  protected:
    void initialize() override;
    void receive(omnetpp::cMessage* message) final;

    // Runs once every living node is in the COMMUNICATION state.
    virtual void begin() = 0;
    virtual void hear(const Packet& packet) = 0;
    [[noreturn]] void reject(const Packet& packet) const;

    // The node's role for the rest of the period. It ends all of the protocol's timers.
    virtual void settle(bool active);
    // The same, once the node has listened until then.
    void settleAt(omnetpp::simtime_t time, bool active);
    // What the deadline does: a node that has no role by then stays active.
    void stayActiveUndecided();

    int id() const { return node->id(); }
    Sensor self() const;  // as its INFO tells it
    bool channelIsLossy() const { return exchangeTime > 0; }
    Block wholeField() const { return {{scenario->field(), 1, 1}}; }
    void count(const char* signal) { emit(registerSignal(signal), id()); }

    long maxPacketBits() const;
    InfoPacket* infoPacket(const Sensor& sensor) const;
    void broadcast(Packet* packet, const Block& scope, bool relayed, omnetpp::simtime_t spread);

    // Splits a set or map so that each part fits one packet. An empty one gives one empty part.
    template <typename Entries>
    std::vector<Entries> inPackets(const Entries& entries, long headerBits, long entryBits) const {
        size_t most = std::max(1L, (maxPacketBits() - headerBits) / entryBits);
        std::vector<Entries> parts(1);
        for (const auto& entry : entries) {
            if (parts.back().size() == most) parts.emplace_back();
            parts.back().insert(entry);
        }
        return parts;
    }

    Node* node = nullptr;
    const Scenario* scenario = nullptr;
    omnetpp::simtime_t exchangeTime;
    omnetpp::simtime_t periodStart;
    int period = 0;
    bool decided = false;
};

}  // namespace peco
