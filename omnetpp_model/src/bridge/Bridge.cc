#include "bridge/Bridge.h"

#include <iostream>
#include <limits>
#include <utility>

using namespace omnetpp;

namespace peco {

Define_Module(Bridge);

void Bridge::decide(v1::DecideRequest request, Handler handler) {
    v1::Request envelope;
    *envelope.mutable_decide() = std::move(request);
    submit(std::move(envelope), [handler](const v1::Reply& reply) { handler(reply.schedule()); });
}

void Bridge::plan(v1::PlanRequest request, std::function<void(const v1::Plan&)> handler) {
    v1::Request envelope;
    *envelope.mutable_plan() = std::move(request);
    submit(std::move(envelope), [handler](const v1::Reply& reply) { handler(reply.plan()); });
}

v1::ProgramActions Bridge::askNow(v1::ProgramRequest request) {
    std::vector<v1::Request> one(1);
    *one.front().mutable_program() = std::move(request);
    return std::move(*exchange(std::move(one)).front().mutable_actions());
}

void Bridge::submit(v1::Request request, ReplyHandler handler) {
    cComponent* caller = getSimulation()->getContext();
    Enter_Method("request");
    requests.push_back(std::move(request));
    handlers.emplace_back(caller, std::move(handler));
    if (!flush) {
        flush = new cMessage("send requests");
        flush->setSchedulingPriority(std::numeric_limits<short>::max());
    }
    if (!flush->isScheduled()) scheduleAt(simTime(), flush);
}

void Bridge::handleMessage(cMessage* message) {
    if (message != flush) throw cRuntimeError("unexpected message '%s'", message->getName());
    auto waiting = std::exchange(handlers, {});
    auto replies = exchange(std::exchange(requests, {}));
    for (size_t i = 0; i < waiting.size(); i++) {
        cContextSwitcher context(waiting[i].first);
        waiting[i].second(replies[i]);
    }
}

bool Bridge::isInterrupted() {
    auto now = std::chrono::steady_clock::now();
    if (now - lastSignOfLife > std::chrono::milliseconds(500) && par("printWaiting")) {
        lastSignOfLife = now;
        std::cout << "waiting for the service" << std::endl;
    }
    return getEnvir()->idle();  // Cmdenv only sets a flag on Ctrl-C, and this reads it
}

std::vector<v1::Reply> Bridge::exchange(std::vector<v1::Request> due) {
    if (standIn) return standIn(std::move(due));
    try {
        if (!client)
            client = std::make_unique<Client>(
                ClientOptions{par("endpoint").stdstringValue(), par("keys").stdstringValue(),
                              par("timeout").doubleValue(), [this] { return isInterrupted(); }});
        return client->exchange(std::move(due));
    } catch (const BridgeError& error) {
        throw cRuntimeError("%s", error.what());
    }
}

}  // namespace peco
