#pragma once

#include <deque>
#include <memory>

#include "contract/Packet_m.h"
#include "contract/Scenario.h"
#include "contract/Timers.h"
#include "radio/Mac.h"
#include "radio/Medium.h"

namespace peco {

// See CsmaRadio.ned.
class CsmaMac : public TimedModule, public Mac {
  public:
    void setPower(bool on) override;
    long maxPacketBits() const override { return maxPayloadBits - addressBits; }

  protected:
    void initialize() override;
    void receive(omnetpp::cMessage* message) override;

  private:
    void backOff();
    void assessChannel(omnetpp::simtime_t since);
    void transmit();
    void nextFrame();
    void startReception(std::unique_ptr<Packet> frame);
    void endReception();
    void drawPower();

    Node* node = nullptr;
    Medium* medium = nullptr;
    const Scenario* scenario = nullptr;
    double bitrate = 0, receiveMw = 0, transmitMw = 0;
    int maxPayloadBits = 0, overheadBits = 0, addressBits = 0;
    int minExponent = 0, maxExponent = 0, maxBackoffs = 0;
    omnetpp::simtime_t slot, cca, turnaround;

    std::deque<std::unique_ptr<Packet>> queue;  // the first is being sent
    int backoffs = 0;
    bool sending = false;  // from the turnaround until the frame's end
    omnetpp::simtime_t airBusyUntil;
    std::unique_ptr<Packet> incoming;
    bool incomingCollided = false;
};

}  // namespace peco
