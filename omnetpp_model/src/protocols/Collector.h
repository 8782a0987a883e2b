#pragma once

#include <deque>
#include <map>
#include <memory>
#include <set>

#include "contract/Handover.h"
#include "contract/Node.h"
#include "contract/Packets_m.h"
#include "contract/Timers.h"

namespace peco {

// See Collector.ned. peco_bridge/peers/mock/collection.py is the same for the mock peer.
class Collector : public TimedModule {
  public:
    void startPeriod(int period);
    void halt();

  protected:
    void initialize() override;
    void receive(omnetpp::cMessage* message) override;

  private:
    static constexpr int NO_ROUTE = -1;

    // One beacon flood, and the packets that then go to the sink.
    struct Gathering {
        omnetpp::simtime_t start, length;
        int beaconCopies = 1;
        int hops = NO_ROUTE;
        std::map<int, int> neighbourHops;
        std::deque<std::unique_ptr<UplinkPacket>> queue;
        std::set<Bundle> taken;
        bool isDue = false;
        int attempts = 0;  // made for the first of the queue
    };

    void openWindow();
    void gather(omnetpp::simtime_t length, int beaconCopies);
    void sendBeacon();
    void hearBeacon(const BeaconPacket& beacon);
    void scheduleTurn();
    void hearUplink(std::unique_ptr<UplinkPacket> packet);
    int mergeIntoQueue(std::unique_ptr<UplinkPacket> reading);
    void hearAck(const AckPacket& ack);
    void sendQueue();
    void attempt();
    void finishFirst();
    int nextHop() const;
    void sendDown(Packet* packet, omnetpp::simtime_t spread);
    void sendUp(Packet* packet);

    Node* node = nullptr;
    const Scenario* scenario = nullptr;
    bool channelIsLossy = false;
    omnetpp::simtime_t ackTimeout;
    int mostAttempts = 0;

    int period = 0;
    std::unique_ptr<Gathering> now;
    int lastLabel = 0;
    long attemptNumber = 0;  // tells a timeout whether its attempt is still the latest
};

}  // namespace peco
