#include "bridge/Client.h"

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <utility>

namespace peco {
namespace {

constexpr size_t IN_FLIGHT = 32;
constexpr int SLICE_MS = 50;
// A slice that takes longer means that this process was suspended, and the rest is not counted.
constexpr double LONGEST_SLICE_S = 0.5;
// For one reply, from a service that keeps saying it is at work.
constexpr double LONGEST_WAIT_S = 4 * 3600;

double secondsNow() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

std::string orEnvironment(const std::string& value, const char* variable) {
    const char* fallback = std::getenv(variable);
    return value.empty() && fallback ? fallback : value;
}

// A ZeroMQ certificate has lines such as: public-key = "40 characters"
std::string readKey(const std::string& path, const std::string& name) {
    constexpr size_t KEY_LENGTH = 40;
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) {
        size_t quote = line.find('"');
        if (line.find(name) < quote && quote != std::string::npos &&
            line.rfind('"') == quote + KEY_LENGTH + 1)
            return line.substr(quote + 1, KEY_LENGTH);
    }
    throw BridgeError("cannot read the " + name + " in " + path);
}

BridgeError serviceError(const v1::Error& error) {
    return BridgeError("the service answered " + v1::Error::Code_Name(error.code()) + ": " +
                       error.message());
}

}  // namespace

Client::Client(ClientOptions given)
    : options(std::move(given)), socket(context, zmq::socket_type::dealer) {
    options.endpoint = orEnvironment(options.endpoint, "PECO_BRIDGE_ENDPOINT");
    options.keys = orEnvironment(options.keys, "PECO_BRIDGE_KEYS");
    if (options.endpoint.empty())
        throw BridgeError(
            "no service is named: run this under `peco-bridge launch --`, or start "
            "`peco-bridge serve` and put the endpoint that it prints in PECO_BRIDGE_ENDPOINT");
    try {
        socket.set(zmq::sockopt::linger, 0);
        socket.set(zmq::sockopt::rcvtimeo, SLICE_MS);
        socket.set(zmq::sockopt::ipv6, options.endpoint.find('[') != std::string::npos);
        if (!options.keys.empty()) presentKeys();
        socket.connect(options.endpoint);
    } catch (const zmq::error_t& error) {
        throw BridgeError("cannot use the endpoint '" + options.endpoint + "': " + error.what());
    }
}

void Client::presentKeys() {
    std::string own = options.keys + "/client.key_secret";
    socket.set(zmq::sockopt::curve_publickey, readKey(own, "public-key"));
    socket.set(zmq::sockopt::curve_secretkey, readKey(own, "secret-key"));
    socket.set(zmq::sockopt::curve_serverkey, readKey(options.keys + "/server.key", "public-key"));
}

v1::Reply Client::call(v1::Request request) {
    std::vector<v1::Request> one;
    one.push_back(std::move(request));
    return std::move(exchange(std::move(one)).front());
}

std::vector<v1::Reply> Client::exchange(std::vector<v1::Request> requests) {
    std::vector<v1::Reply> replies(requests.size());
    uint64_t firstId = nextId;
    Pending pending;
    auto collect = [&] {
        v1::Reply reply = awaitOne(pending);
        size_t index = reply.id() - firstId;
        replies[index] = std::move(reply);
    };
    for (auto& request : requests) {
        request.set_version(v1::PROTOCOL_VERSION_1);
        request.set_id(nextId++);
        pending[request.id()] = &request;
        send(request);
        if (pending.size() >= IN_FLIGHT) collect();
    }
    while (!pending.empty()) collect();
    return replies;
}

// A request that cannot be sent now is still pending, and so is sent again.
void Client::send(const v1::Request& request) {
    try {
        socket.send(zmq::buffer(request.SerializeAsString()), zmq::send_flags::dontwait);
    } catch (const zmq::error_t& error) {
        if (error.num() != EINTR) throw BridgeError(std::string("cannot send: ") + error.what());
    }
}

v1::Reply Client::awaitOne(Pending& pending) {
    double retryS = std::min(1.0, options.timeoutS / 4);
    double readAt = secondsNow(), now = 0, heard = 0, sent = 0;
    for (v1::Reply reply;;) {
        // A reply with any other id is late or repeated.
        if (auto found = receive(reply) ? pending.find(reply.id()) : pending.end();
            found != pending.end()) {
            heard = now;
            auto code = reply.error().code();
            if (code != v1::Error::STILL_WORKING && code != v1::Error::BUSY) {
                checkMatch(*found->second, reply);
                pending.erase(found);
                return reply;
            }
        }
        if (options.interrupted && options.interrupted()) throw BridgeInterrupted();
        double before = std::exchange(readAt, secondsNow());
        now += std::min(readAt - before, LONGEST_SLICE_S);
        if (now - heard > options.timeoutS) {
            std::ostringstream message;
            message << "no answer from the service at " << options.endpoint << " for "
                    << options.timeoutS << " s; it is not running, is frozen, or wants other keys. "
                    << "Start one with: peco-bridge serve --endpoint " << options.endpoint;
            throw BridgeError(message.str());
        }
        if (now > LONGEST_WAIT_S)
            throw BridgeError("the service at " + options.endpoint +
                              " has been busy for four hours");
        if (now - sent > retryS) {
            sent = now;
            for (const auto& [id, request] : pending) send(*request);
        }
    }
}

bool Client::receive(v1::Reply& reply) {
    zmq::message_t frame;
    try {
        if (!socket.recv(frame)) return false;
    } catch (const zmq::error_t& error) {
        if (error.num() == EINTR) return false;
        throw BridgeError(std::string("cannot receive: ") + error.what());
    }
    if (!reply.ParseFromArray(frame.data(), frame.size()))
        throw BridgeError("the answer from " + options.endpoint + " is not a peco.v1.Reply");
    if (reply.version() != v1::PROTOCOL_VERSION_1)
        throw BridgeError("the service at " + options.endpoint + " speaks protocol version " +
                          std::to_string(reply.version()) + " and this client speaks " +
                          std::to_string(v1::PROTOCOL_VERSION_1) +
                          "; use the same release of peco-bridge on both sides");
    if (reply.id() == 0 && reply.has_error()) throw serviceError(reply.error());
    return true;
}

void Client::checkMatch(const v1::Request& request, const v1::Reply& reply) const {
    if (reply.has_error()) throw serviceError(reply.error());
    std::vector<uint32_t> asked, answered;
    for (const auto& sensor : request.decide().sensors()) asked.push_back(sensor.id());
    for (const auto& state : reply.schedule().states()) answered.push_back(state.id());
    std::sort(asked.begin(), asked.end());
    bool isOfItsKind = request.has_decide()    ? reply.has_schedule()
                       : request.has_program() ? reply.has_actions()
                       : request.has_plan()    ? reply.has_plan()
                                               : reply.has_pong();
    if (!isOfItsKind || asked != answered)
        throw BridgeError("the reply from " + options.endpoint + " does not match request " +
                          std::to_string(request.id()));
}

}  // namespace peco
