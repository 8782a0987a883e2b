#pragma once

#include <deque>
#include <memory>

#include "contract/Scenario.h"
#include "contract/Timers.h"
#include "radio/Frame_m.h"
#include "radio/Mac.h"
#include "radio/Medium.h"

namespace peco {

// See CsmaRadio.ned.
class CsmaMac : public TimedModule, public Mac {
  public:
    void setPower(bool on) override;
    long maxFrameBits() const override { return maxPayloadBits; }
    int leastHeaderBits() const override { return par("addressLength"); }

  protected:
    void initialize() override;
    void receive(omnetpp::cMessage* message) override;

  private:
    void backOff();
    void assessChannel(omnetpp::simtime_t since);
    void transmit();
    void nextFrame();
    void startReception(std::unique_ptr<Frame> frame);
    void endReception();
    double chanceOfLosing(const Frame& frame) const;
    void drawPower();

    Node* node = nullptr;
    Medium* medium = nullptr;
    const Scenario* scenario = nullptr;
    double bitrate = 0, receiveMw = 0, transmitMw = 0;
    int maxPayloadBits = 0, overheadBits = 0;
    int minExponent = 0, maxExponent = 0, maxBackoffs = 0;
    omnetpp::simtime_t slot, cca, turnaround;

    std::deque<std::unique_ptr<Frame>> queue;  // the first is being sent
    int backoffs = 0;
    bool sending = false;  // from the turnaround until the frame's end
    omnetpp::simtime_t airBusyUntil;
    std::unique_ptr<Frame> incoming;
    bool incomingCollided = false;
};

}  // namespace peco
