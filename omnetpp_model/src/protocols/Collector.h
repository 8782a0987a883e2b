#pragma once

#include <memory>
#include <optional>
#include <set>

#include "contract/Handover.h"
#include "contract/Node.h"
#include "contract/Packets_m.h"
#include "contract/Timers.h"
#include "protocols/Routes.h"
#include "protocols/UplinkQueue.h"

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
    // One beacon flood, and the packets that then go to the sink.
    struct Gathering {
        omnetpp::simtime_t start, length;
        int beaconCopies = 1;
        double beaconSpread = 0;  // a share of the length
        bool bundlesStatuses = false;
        std::set<Bundle> taken;  // all that was received, so that a repeat is not passed on again
        bool isDue = false;      // its turn has come, so it sends whatever it gets
    };

    void openWindow();
    void gather(omnetpp::simtime_t length, int beaconCopies);
    bool isGathering() const { return now && omnetpp::simTime() <= now->start + now->length; }
    void joinRollCall(std::unique_ptr<Packet> packet);
    void hear(std::unique_ptr<Packet> packet);
    void sendBeacon();
    void hearBeacon(const BeaconPacket& beacon);
    void tellWhomItHeard(StatusPacket& status);
    void scheduleTurn();
    double shareBeforeTurn();
    void hearUplink(std::unique_ptr<UplinkPacket> packet);
    void acknowledge(const Bundle& from);
    bool isMerged(const UplinkPacket& packet) const;
    void hearAck(const AckPacket& ack);
    void sendQueue();
    void attempt();
    void retryOrGiveUp();
    void finishFirst();
    void sendDown(Packet* packet, omnetpp::simtime_t spread);
    void sendUp(Packet* packet);

    Node* node = nullptr;
    const Scenario* scenario = nullptr;
    bool channelIsLossy = false;
    omnetpp::simtime_t ackTimeout;
    bool countsCopies = false;  // of beacons, as nothing else tells how good a link is
    int mostAttempts = 0;

    std::optional<Routes> routes;  // both are made in `initialize`
    std::optional<UplinkQueue> queue;
    int period = 0;
    bool hasTold = false;
    int lastHop = -1;
    std::unique_ptr<Gathering> now;  // the latest one, or null once it is closed
    long attemptNumber = 0;          // tells a timeout whether its attempt is still the latest
};

}  // namespace peco
