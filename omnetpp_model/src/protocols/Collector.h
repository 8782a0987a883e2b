#pragma once

#include <deque>
#include <map>
#include <memory>
#include <set>

#include "contract/Handover.h"
#include "contract/Node.h"
#include "contract/Packets_m.h"
#include "contract/Timers.h"
#include "protocols/Statuses_m.h"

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
        double beaconSpread = 0;  // a share of the length
        bool bundlesStatuses = false;
        int hops = NO_ROUTE;                              // to the sink
        std::map<int, int> neighbourHops;                 // by id, as each one's beacon said
        std::map<int, int> copiesHeard;                   // of each one's beacon, on measured links
        std::deque<std::unique_ptr<UplinkPacket>> queue;  // to send; only the first is under way
        std::set<Bundle> taken;  // all that was received, so that a repeat is not passed on again
        NodeSet bundled;         // whose statuses it has queued, which may come by two ways
        bool isDue = false;      // its turn has come, so it sends whatever it gets
        int attempts = 0;        // made for the first of the queue
    };

    void openWindow();
    void gather(omnetpp::simtime_t length, int beaconCopies);
    bool isGathering() const { return now && omnetpp::simTime() <= now->start + now->length; }
    void joinRollCall(std::unique_ptr<Packet> packet);
    void hear(std::unique_ptr<Packet> packet);
    void sendBeacon();
    void hearBeacon(const BeaconPacket& beacon);
    bool isGoodLink(const BeaconPacket& beacon);
    NodeSet heardWell() const;
    void tellWhomItHeard(StatusPacket& status);
    bool isDeafToUs(int neighbour) const;
    void scheduleTurn();
    double shareBeforeTurn();
    void hearUplink(std::unique_ptr<UplinkPacket> packet);
    void acknowledge(const Bundle& from);
    bool isMerged(const std::unique_ptr<UplinkPacket>& packet) const;
    int mergeIntoQueue(std::unique_ptr<UplinkPacket> reading);
    void bundleIntoQueue(const Sensor& sensor);
    int takeLabel();
    void hearAck(const AckPacket& ack);
    void sendQueue();
    void attempt();
    void retryOrGiveUp();
    void finishFirst();
    int nextHop() const;
    void sendDown(Packet* packet, omnetpp::simtime_t spread);
    void sendUp(Packet* packet);

    Node* node = nullptr;
    const Scenario* scenario = nullptr;
    bool channelIsLossy = false;
    omnetpp::simtime_t ackTimeout;
    bool countsCopies = false;  // of beacons, as nothing else tells how good a link is
    int mostAttempts = 0;

    struct Silence {
        int attempts = 0;
        int period = 0;  // of the last
    };

    int period = 0;
    bool hasTold = false;
    std::map<int, Silence> unanswered;  // by neighbour, on measured links
    int lastHop = -1;
    std::unique_ptr<Gathering> now;  // the latest one, or null once it is closed
    int lastLabel = 0;       // of the last packet that it has made or merged; an ACK names a label
    long attemptNumber = 0;  // tells a timeout whether its attempt is still the latest
};

}  // namespace peco
