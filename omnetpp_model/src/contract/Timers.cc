#include "contract/Timers.h"

using namespace omnetpp;

namespace peco {

void TimedModule::at(simtime_t time, Step step, const char* name, std::function<void()> action) {
    auto* timer = new Timer(name);
    timer->setSchedulingPriority(static_cast<short>(step));
    timer->action = std::move(action);
    timer->place = timers.size();
    timers.push_back(timer);
    scheduleAt(time, timer);
}

void TimedModule::cancelTimers() {
    for (Timer* timer : timers) cancelAndDelete(timer);
    timers.clear();
}

void TimedModule::receive(cMessage* message) {
    throw cRuntimeError("unexpected message '%s'", message->getName());
}

void TimedModule::handleMessage(cMessage* message) {
    if (!message->isSelfMessage()) return receive(message);
    auto* timer = static_cast<Timer*>(message);
    timers.back()->place = timer->place;
    timers[timer->place] = timers.back();
    timers.pop_back();
    auto action = std::move(timer->action);
    delete timer;
    action();
}

}  // namespace peco
