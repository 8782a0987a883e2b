#pragma once

#include "contract/Node.h"

namespace peco {

class Collector;
class Protocol;

// The C++ side of SensorNode.ned and SinkNode.ned: the node's state, and the power that goes with
// it.
class SensorNode : public Node {
  public:
    // The network calls these before the node is initialised.
    void deploy(const Outfit& given) { outfit = given; }
    void drawAt(Point pixel, double sensingRangePixels);

    State state() const override { return current; }
    bool radioIsOn() const override { return current <= State::COMPUTATION || radioIsHeld; }
    Battery& battery() const override { return *store; }
    Radio& radio() const override { return *link; }

    void startPeriod(int period) override;
    void enter(State state) override;
    void holdRadioOn(bool on) override;
    void halt() override;

  protected:
    void initialize() override;
    void finish() override;
    void refreshDisplay() const override;

  private:
    double listeningMw() const { return scenario().energyByRadioState ? 0 : powers().listeningMw; }

    State current = State::OFF;
    bool radioIsHeld = false;
    int lastAlivePeriod = 0;
    long discPixels = 0;
    Battery* store = nullptr;
    Protocol* protocol = nullptr;    // a sink may have none
    Collector* collector = nullptr;  // only in a network with a sink
    Radio* link = nullptr;
};

}  // namespace peco
