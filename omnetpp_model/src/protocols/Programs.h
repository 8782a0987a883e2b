// See Protocols.ned. peco_bridge/peers/mock/program.py is the same for the mock peer.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "protocols/Protocol.h"

namespace peco {

class ProgramLink;

// One node's end of its program: it hands on events, and does what comes back.
class ProgramProtocol : public Protocol {
  public:
    bool listens() const { return !decided && node->radioIsOn(); }
    Nanojoules energy() const { return node->battery().residual(); }
    void describe(v1::ProgramStart& start) const;
    void act(const v1::ProgramAction& action);

  protected:
    void initialize() override;
    void begin() override;
    void hear(const Packet& packet) override;

  private:
    void transmit(const v1::Sending& sending);

    ProgramLink* link = nullptr;
    omnetpp::simtime_t sentBy;  // when the radio will have sent all that it was given
};

// Gathers the events of all nodes, and sends those of one kind and instant together.
class ProgramLink : public omnetpp::cSimpleModule {
  public:
    ~ProgramLink() override { cancelAndDelete(nextRound); }

    void enrol(int id, ProgramProtocol& protocol, const Node& node);
    void periodBegins(int id, int period);
    void packetArrives(int id, int sender, const std::string& data, omnetpp::simtime_t handOver);
    // A time below 0 cancels the node's wake-up.
    void wakeAt(int id, omnetpp::simtime_t time);

  protected:
    void handleMessage(omnetpp::cMessage* message) override;
    void finish() override;

  private:
    void scheduleRound(omnetpp::simtime_t time);
    bool fill(v1::ProgramEvents& events, v1::ProgramEvents::Kind kind, std::set<int> ids) const;
    void describeRun(v1::ProgramStart& start) const;
    void exchange(v1::ProgramEvents events);

    std::vector<ProgramProtocol*> protocols;
    const Scenario* scenario = nullptr;
    Bridge* bridge = nullptr;
    omnetpp::cMessage* nextRound = nullptr;
    uint64_t run = 0;  // 0 until it has started

    int period = 0;
    omnetpp::simtime_t periodStart;
    std::set<int> beginning;
    std::set<int> hearing;
    v1::ProgramEvents heard;
    std::set<std::pair<omnetpp::simtime_t, int>> wakeUps;
    std::map<int, omnetpp::simtime_t> wakeUpOf;
};

}  // namespace peco
