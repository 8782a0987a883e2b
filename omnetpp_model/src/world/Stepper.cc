// See Stepper.ned. peco_bridge/peers/omnetpp/stepping.py is the other end.
#include <iostream>
#include <limits>
#include <sstream>

#include "bridge/Bridge.h"
#include "contract/Node.h"
#include "contract/Timers.h"
#include "observer/Observer.h"
#include "world/Network.h"

using namespace omnetpp;

namespace peco {

class Stepper : public TimedModule, private cListener {
  protected:
    void initialize() override;

  private:
    using cListener::receiveSignal;
    void receiveSignal(cComponent*, simsignal_t id, bool value, cObject*) override {
        note(id, value);
    }
    void receiveSignal(cComponent*, simsignal_t id, intval_t value, cObject*) override {
        note(id, value);
    }
    void receiveSignal(cComponent*, simsignal_t id, double value, cObject*) override {
        note(id, value);
    }
    void receiveSignal(cComponent*, simsignal_t id, const SimTime& value, cObject*) override {
        note(id, value.dbl());
    }

    void note(simsignal_t signal, double value);
    void noteEnergy();
    void awaitEndOfPeriod();
    void endPeriod();
    std::vector<v1::Reply> ask(const std::vector<v1::Request>& requests) const;
    std::string answerTo(const std::string& line) const;

    Network* network = nullptr;
    std::ostringstream figures;
    std::vector<Accounts> spentBefore;
};

Define_Module(Stepper);

namespace {

std::string toHex(const std::string& bytes) {
    constexpr char DIGITS[] = "0123456789abcdef";
    std::string hex;
    for (unsigned char byte : bytes) hex += {DIGITS[byte >> 4], DIGITS[byte & 15]};
    return hex;
}

std::string fromHex(const std::string& hex) {
    std::string bytes;
    for (size_t i = 0; i < hex.size(); i += 2)
        bytes += static_cast<char>(std::stoi(hex.substr(i, 2), nullptr, 16));
    return bytes;
}

}  // namespace

void Stepper::initialize() {
    network = &Network::of(*this);
    spentBefore.resize(network->sites().size());
    figures.precision(std::numeric_limits<double>::max_digits10);
    for (const char* name : {"coverage", "activeNode", "leaderNode", "aliveNodes",
                             "livingConnected", "activeConnected", "deliveredCoverage",
                             "deliveredNode", "firstHop", "readingHops", "readingDelay"})
        network->part<Observer>("observer").subscribe(name, this);
    network->part<Bridge>("bridge").replaceService(
        [this](const std::vector<v1::Request>& requests) { return ask(requests); });
    awaitEndOfPeriod();
}

void Stepper::note(simsignal_t signal, double value) {
    figures << ' ' << getSignalName(signal) << '=' << value;
}

void Stepper::noteEnergy() {
    std::array<double, ACCOUNT_NAMES.size()> nanojoules{};
    for (size_t k = 0; k < spentBefore.size(); k++) {
        const Accounts& spent = network->part<Node>("node", k).battery().spent();
        for (size_t i = 0; i < spent.size(); i++) nanojoules[i] += spent[i] - spentBefore[k][i];
        spentBefore[k] = spent;
    }
    for (size_t i = 0; i < nanojoules.size(); i++)
        figures << ' ' << ACCOUNT_NAMES[i] << "Energy=" << nanojoules[i] / 1e9;
}

// Step::FAIL comes before the clock's step, so a run that stops here holds nothing of the next
// period: no packet, no failure and no energy.
void Stepper::awaitEndOfPeriod() {
    at(simTime() + seconds(network->scenario().periodS), Step::FAIL, "end of period",
       [this] { endPeriod(); });
}

void Stepper::endPeriod() {
    noteEnergy();
    std::string answer = answerTo("step period" + figures.str());
    figures.str("");
    if (answer == "go") return awaitEndOfPeriod();
    if (answer != "stop") throw cRuntimeError("the agent said neither go nor stop");
    auto& observer = network->part<Observer>("observer");
    observer.endPeriod();
    observer.endRun(EndReason::OTHER);
}

std::vector<v1::Reply> Stepper::ask(const std::vector<v1::Request>& requests) const {
    std::string line = "step ask";
    for (const v1::Request& request : requests) line += ' ' + toHex(request.SerializeAsString());
    std::istringstream words(answerTo(line));
    std::vector<v1::Reply> replies(requests.size());
    for (v1::Reply& reply : replies) {
        std::string word;
        if (!(words >> word) || !reply.ParseFromString(fromHex(word)))
            throw cRuntimeError("the agent did not give a peco.v1.Reply for each request");
    }
    return replies;
}

std::string Stepper::answerTo(const std::string& line) const {
    std::cout << '\n' << line << std::endl;
    std::string answer;
    if (!std::getline(std::cin, answer)) throw cRuntimeError("the agent has closed stdin");
    return answer;
}

}  // namespace peco
