#pragma once

#include <omnetpp.h>

#include "world/Deployment.h"

namespace peco {

class Battery;
class Protocol;
class Radio;

enum class State { COMMUNICATION, LISTENING, COMPUTATION, ACTIVE, SLEEP, OFF };

// The C++ side of SensorNode.ned: the node's state, and the power that goes with it.
class Node : public omnetpp::cModule {
  public:
    // The node that a module is part of.
    static Node& of(const omnetpp::cModule& part);

    const Site& site() const { return place; }
    Point position() const { return place.disc.centre; }
    State state() const { return current; }
    bool radioIsOn() const { return current <= State::COMPUTATION; }
    Battery& battery() const { return *store; }
    Radio& radio() const { return *link; }
    bool aboveThreshold() const;

    void startPeriod(int period);
    void enter(State state);
    // Off until the next startPeriod.
    void halt();

  protected:
    void initialize() override;
    void finish() override;
    void refreshDisplay() const override;

  private:
    Site place;
    State current = State::OFF;
    int lastAlivePeriod = 0;
    Battery* store = nullptr;
    Protocol* protocol = nullptr;
    Radio* link = nullptr;
};

}  // namespace peco
