#pragma once

#include <omnetpp.h>

#include "contract/Battery.h"
#include "contract/Radio.h"
#include "contract/Scenario.h"
#include "core/Sensor.h"

namespace peco {

class Bridge;

enum class State { COMMUNICATION, LISTENING, COMPUTATION, ACTIVE, SLEEP, OFF };
std::ostream& operator<<(std::ostream& out, State state);

// A node, as the modules inside it see it. It gives no way to any other node.
class Node : public omnetpp::cModule {
  public:
    // What a node is given when it is deployed.
    struct Outfit {
        int id = -1;
        Site site;
        const Scenario* scenario = nullptr;
        Bridge* bridge = nullptr;
        Powers powers;
    };

    // The node that a module is part of.
    static Node& of(const omnetpp::cModule& part);

    int id() const { return outfit.id; }
    bool isSink() const { return id() == scenario().sinkId(); }
    const Site& site() const { return outfit.site; }
    const Powers& powers() const { return outfit.powers; }
    Point position() const { return outfit.site.disc.centre; }
    const Scenario& scenario() const { return *outfit.scenario; }
    Bridge& bridge() const { return *outfit.bridge; }
    bool aboveThreshold() const { return battery().residual() >= scenario().threshold; }

    virtual State state() const = 0;
    virtual bool radioIsOn() const = 0;
    virtual Battery& battery() const = 0;
    virtual Radio& radio() const = 0;

    virtual void startPeriod(int period) = 0;
    virtual void enter(State state) = 0;
    // Keeps the radio on whatever the state, and pays for its listening.
    virtual void holdRadioOn(bool on) = 0;
    // Off until the next startPeriod.
    virtual void halt() = 0;

  protected:
    Outfit outfit;
};

}  // namespace peco
