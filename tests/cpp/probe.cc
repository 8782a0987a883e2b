// The C++ client as a command, for the tests and the benchmark.
//   probe decide ENDPOINT TIMEOUT_S SCHEDULER   prints the active sensors of 40 small problems
//   probe echo|ping|trivial ENDPOINT COUNT      prints the median round trip in microseconds
#include <algorithm>
#include <chrono>
#include <iostream>

#include "bridge/Client.h"

using namespace peco;

namespace {

// Sensors on a zigzag. From the 20th problem on, the first of them is dead.
v1::Request problem(const std::string& scheduler, int number, int sensors) {
    v1::Request request;
    v1::DecideRequest& decide = *request.mutable_decide();
    decide.set_scheduler(scheduler);
    decide.mutable_field()->set_x_max(50);
    decide.mutable_field()->set_y_max(25);
    for (int k = 0; k < sensors; k++) {
        v1::Sensor& sensor = *decide.add_sensors();
        sensor.set_id(100 * number + k);
        sensor.set_x(10 + (1 + number / 16.0) * k);
        sensor.set_y(10 + k * k % 5);
        sensor.set_range(5);
        sensor.set_energy(600);
        sensor.set_alive(k > 0 || number < 20);
    }
    return request;
}

void decide(const std::string& endpoint, double timeoutS, const std::string& scheduler) {
    std::vector<v1::Request> requests;
    for (int number = 0; number < 40; number++) requests.push_back(problem(scheduler, number, 7));
    for (const auto& reply : Client({endpoint, "", timeoutS, {}}).exchange(requests)) {
        for (const auto& state : reply.schedule().states())
            if (state.active_periods()) std::cout << state.id() << ' ';
        std::cout << '\n';
    }
}

template <typename Trip>
void printMedian(int count, Trip trip) {
    std::vector<double> times;
    for (int i = 0; i < count; i++) {
        auto start = std::chrono::steady_clock::now();
        trip();
        std::chrono::duration<double, std::micro> taken = std::chrono::steady_clock::now() - start;
        times.push_back(taken.count());
    }
    std::sort(times.begin(), times.end());
    std::cout << times[count / 2] << '\n';
}

void timeEcho(const std::string& endpoint, int count) {
    zmq::context_t context;
    zmq::socket_t socket(context, zmq::socket_type::req);
    socket.set(zmq::sockopt::linger, 0);
    socket.set(zmq::sockopt::rcvtimeo, 10000);
    socket.connect(endpoint);
    printMedian(count, [&] {
        zmq::message_t reply;
        socket.send(zmq::str_buffer("hello"));
        if (!socket.recv(reply)) throw BridgeError("no echo");
    });
}

}  // namespace

int main(int argc, char** argv) try {
    std::vector<std::string> words(argv, argv + argc);
    const std::string &mode = words.at(1), &endpoint = words.at(2);
    if (mode == "decide") {
        decide(endpoint, std::stod(words.at(3)), words.at(4));
    } else if (mode == "echo") {
        timeEcho(endpoint, std::stoi(words.at(3)));
    } else {
        Client client({endpoint, "", 10, {}});
        v1::Request request = problem("peco", 0, 1);
        if (mode == "ping") request.mutable_ping();
        printMedian(std::stoi(words.at(3)), [&] { client.call(request); });
    }
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
