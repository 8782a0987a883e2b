#pragma once

#include <omnetpp.h>

#include <chrono>
#include <functional>
#include <memory>
#include <vector>

#include "bridge/Client.h"

namespace peco {

// See Bridge.ned.
class Bridge : public omnetpp::cSimpleModule {
  public:
    using Handler = std::function<void(const v1::Schedule&)>;
    using Service = std::function<std::vector<v1::Reply>(const std::vector<v1::Request>&)>;

    ~Bridge() override { cancelAndDelete(flush); }

    // The handler runs later in the same simulated instant, in the calling module's context.
    void decide(v1::DecideRequest request, Handler handler);
    void plan(v1::PlanRequest request, std::function<void(const v1::Plan&)> handler);
    // Node programs have state, so their requests go one at a time, and at once.
    v1::ProgramActions askNow(v1::ProgramRequest request);

    // From now on this function answers the requests of each instant, and no socket is opened.
    void replaceService(Service service) { standIn = std::move(service); }

  protected:
    void handleMessage(omnetpp::cMessage* message) override;

  private:
    using ReplyHandler = std::function<void(const v1::Reply&)>;

    void submit(v1::Request request, ReplyHandler handler);
    std::vector<v1::Reply> exchange(std::vector<v1::Request> due);
    bool isInterrupted();

    Service standIn;
    std::unique_ptr<Client> client;
    omnetpp::cMessage* flush = nullptr;
    std::chrono::steady_clock::time_point lastSignOfLife;
    std::vector<v1::Request> requests;
    std::vector<std::pair<omnetpp::cComponent*, ReplyHandler>> handlers;
};

}  // namespace peco
