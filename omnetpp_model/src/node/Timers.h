#pragma once

#include <omnetpp.h>

#include <functional>
#include <vector>

namespace peco {

// The order of what falls on one instant, as much does on the ideal channel. Packets have priority
// 0, so each step from COMPUTED on sees all that the steps before it have sent.
enum class Step : short {
    HALT = -2,
    PERIOD = -1,
    RADIO = 0,
    COMPUTED,
    WAKE,
    SPEAK,
    CONCLUDE,
    ANNOUNCE,
    SETTLE,
    DEADLINE,
};

// A module whose timers are closures.
class TimedModule : public omnetpp::cSimpleModule {
  public:
    ~TimedModule() override { cancelTimers(); }

  protected:
    void at(omnetpp::simtime_t time, Step step, std::function<void()> action);
    void cancelTimers();

    // Takes over each message that is no timer. By default there should be none.
    virtual void receive(omnetpp::cMessage* message);
    void handleMessage(omnetpp::cMessage* message) final;

  private:
    struct Timer : omnetpp::cMessage {
        using cMessage::cMessage;
        std::function<void()> action;
        size_t place = 0;  // in `timers`
    };

    std::vector<Timer*> timers;
};

}  // namespace peco
