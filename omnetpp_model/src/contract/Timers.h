#pragma once

#include <omnetpp.h>

#include <functional>
#include <vector>

namespace peco {

// The order of what falls on one instant, as much does on the ideal channel. Packets leave at
// RADIO, which is the default priority, so each later step sees all that earlier ones have sent.
enum class Step : short {
    FAIL = -3,
    PERIOD,
    DELIVER,
    RADIO,
    DRAINED,
    COMPUTED,
    WAKE,
    SPEAK,
    CONCLUDE,
    ANNOUNCE,
    SETTLE,
    DEADLINE,
    COLLECT,
    BEACON,
    UPLINK,  // the last: the collector counts on from it, to order nodes by their hops
};
static_assert(static_cast<short>(Step::RADIO) == 0);

// A module whose timers are closures.
class TimedModule : public omnetpp::cSimpleModule {
  public:
    ~TimedModule() override { cancelTimers(); }

  protected:
    // The name is what Qtenv and the event log show.
    void at(omnetpp::simtime_t time, Step step, const char* name, std::function<void()> action);
    void at(omnetpp::simtime_t time, Step step, std::function<void()> action) {
        at(time, step, "timer", std::move(action));
    }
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
