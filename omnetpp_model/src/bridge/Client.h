// A client of the scheduling service. It needs cppzmq and protobuf, and nothing of OMNeT++.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>
#include <zmq.hpp>

#include "peco.pb.h"

namespace peco {

// what() names the cause, and where it can, the remedy.
class BridgeError : public std::runtime_error {
  public:
    using std::runtime_error::runtime_error;
};

// Thrown when ClientOptions::interrupted returns true.
class BridgeInterrupted : public BridgeError {
  public:
    BridgeInterrupted() : BridgeError("interrupted while waiting for the service") {}
};

struct ClientOptions {
    std::string endpoint;               // $PECO_BRIDGE_ENDPOINT if empty
    std::string keys;                   // a folder of CURVE keys; $PECO_BRIDGE_KEYS if empty
    double timeoutS = 10;               // how long the service may stay silent
    std::function<bool()> interrupted;  // asked several times a second during a wait
};

// Sends requests, and sends them again until they are answered or the service falls silent.
class Client {
  public:
    explicit Client(ClientOptions options = {});

    // These fill in each request's version and id. An error reply is thrown as a BridgeError.
    v1::Reply call(v1::Request request);
    // The replies come in the requests' order. The service may work on several at once.
    std::vector<v1::Reply> exchange(std::vector<v1::Request> requests);

  private:
    using Pending = std::map<uint64_t, const v1::Request*>;

    void presentKeys();
    void send(const v1::Request& request);
    v1::Reply awaitOne(Pending& pending);
    bool receive(v1::Reply& reply);
    void checkMatch(const v1::Request& request, const v1::Reply& reply) const;

    ClientOptions options;
    zmq::context_t context;
    zmq::socket_t socket;  // after the context, so that it closes first
    uint64_t nextId = 1;
};

}  // namespace peco
