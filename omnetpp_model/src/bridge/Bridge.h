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

    ~Bridge() override { cancelAndDelete(flush); }

    // The handler runs later in the same simulated instant, in the calling module's context.
    void decide(v1::DecideRequest request, Handler handler);
    void plan(v1::PlanRequest request, std::function<void(const v1::Plan&)> handler);

  protected:
    void handleMessage(omnetpp::cMessage* message) override;

  private:
    using ReplyHandler = std::function<void(const v1::Reply&)>;

    void submit(v1::Request request, ReplyHandler handler);
    std::vector<v1::Reply> exchange();
    bool isInterrupted();

    std::unique_ptr<Client> client;
    omnetpp::cMessage* flush = nullptr;
    std::chrono::steady_clock::time_point lastSignOfLife;
    std::vector<v1::Request> requests;
    std::vector<std::pair<omnetpp::cComponent*, ReplyHandler>> handlers;
};

}  // namespace peco
