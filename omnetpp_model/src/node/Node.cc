#include "node/Node.h"

#include "node/Battery.h"
#include "protocols/Protocol.h"
#include "radio/Radio.h"
#include "world/Network.h"

using namespace omnetpp;

namespace peco {

Define_Module(Node);

Node& Node::of(const cModule& part) {
    for (cModule* module = part.getParentModule(); module; module = module->getParentModule())
        if (auto* node = dynamic_cast<Node*>(module)) return *node;
    throw cRuntimeError("%s must be inside a SensorNode", part.getFullPath().c_str());
}

void Node::initialize() {
    place = Network::of(*this).sites().at(getIndex());
    store = check_and_cast<Battery*>(getSubmodule("battery"));
    protocol = check_and_cast<Protocol*>(getSubmodule("protocol"));
    link = check_and_cast<Radio*>(protocol->gate("lowerOut")->getPathEndGate()->getOwnerModule());
}

bool Node::aboveThreshold() const {
    return store->residual() >= Network::of(*this).scenario().threshold;
}

void Node::startPeriod(int period) {
    lastAlivePeriod = period;
    enter(State::COMMUNICATION);
    protocol->startPeriod(period);
}

void Node::halt() {
    if (current == State::OFF) return;
    protocol->halt();
    enter(State::OFF);
}

void Node::enter(State state) {
    const Scenario& scenario = Network::of(*this).scenario();
    bool wasOn = radioIsOn();
    current = state;
    auto draw = [this](Account account, double mW) { store->setDraw(Battery::NODE, account, mW); };
    switch (state) {
        case State::COMMUNICATION:  // between packets, it listens
        case State::LISTENING:
            draw(Account::LISTENING, scenario.energyByRadioState ? 0 : scenario.listeningMw);
            break;
        case State::COMPUTATION:
            draw(Account::COMPUTATION, scenario.computationMw);
            break;
        case State::ACTIVE:
            draw(Account::ACTIVE, scenario.activeMw);
            break;
        case State::SLEEP:
            draw(Account::SLEEP, scenario.sleepMw);
            break;
        case State::OFF:
            draw(Account::SLEEP, 0);
            break;
    }
    if (radioIsOn() != wasOn) link->setPower(radioIsOn());
}

void Node::finish() {
    recordScalar("x", position().x, "m");
    recordScalar("y", position().y, "m");
    recordScalar("range", place.disc.radiusM, "m");
    recordScalar("initialEnergy", place.energyJ, "J");
    recordScalar("lastAlivePeriod", lastAlivePeriod);
    recordScalar("residualEnergy", store->residual() / 1e9, "J");
    for (size_t i = 0; i < ACCOUNT_NAMES.size(); i++)
        recordScalar((ACCOUNT_NAMES[i] + std::string("Energy")).c_str(), store->spent()[i] / 1e9,
                     "J");
}

void Node::refreshDisplay() const {
    static constexpr std::array COLOURS{"#0072b2", "#f0e442", "#d55e00",
                                        "#009e73", "#bbbbbb", "white"};
    const Network& network = Network::of(*this);
    Point pixel = network.toPixels(position());
    cDisplayString& display = getDisplayString();
    display.setTagArg("p", 0, std::lround(pixel.x));
    display.setTagArg("p", 1, std::lround(pixel.y));
    display.setTagArg("b", 3, COLOURS[static_cast<size_t>(current)]);
    if (current == State::ACTIVE) {
        display.setTagArg("r", 0, std::lround(network.toPixels(place.disc.radiusM)));
        display.setTagArg("r", 2, COLOURS[static_cast<size_t>(current)]);
    } else {
        display.removeTag("r");
    }
}

}  // namespace peco
