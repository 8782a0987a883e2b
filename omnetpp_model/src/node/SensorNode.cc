#include "node/SensorNode.h"

#include "protocols/Collector.h"
#include "protocols/Protocol.h"

using namespace omnetpp;

namespace peco {

Define_Module(SensorNode);

static const simsignal_t stateSignal = cComponent::registerSignal("state");

void SensorNode::initialize() {
    store = check_and_cast<Battery*>(getSubmodule("battery"));
    protocol = check_and_cast_nullable<Protocol*>(getSubmodule("protocol"));
    collector = check_and_cast_nullable<Collector*>(getSubmodule("collector"));
    cGate* radioGate = getSubmodule("radio")->gate("upperIn")->getPathEndGate();
    link = check_and_cast<Radio*>(radioGate->getOwnerModule());
    createWatch("state", current);
}

void SensorNode::startPeriod(int period) {
    lastAlivePeriod = period;
    enter(protocol ? State::COMMUNICATION : State::ACTIVE);
    if (protocol) protocol->startPeriod(period);
    if (collector) collector->startPeriod(period);
}

void SensorNode::halt() {
    if (current == State::OFF) return;
    if (protocol) protocol->halt();
    if (collector) collector->halt();
    if (radioIsHeld) holdRadioOn(false);
    enter(State::OFF);
}

void SensorNode::holdRadioOn(bool on) {
    bool wasOn = radioIsOn();
    radioIsHeld = on;
    store->setDraw(Battery::WINDOW, Account::LISTENING, on ? listeningMw() : 0);
    if (radioIsOn() != wasOn) link->setPower(radioIsOn());
}

void SensorNode::enter(State state) {
    bool wasOn = radioIsOn();
    if (state != current) {
        EV_DETAIL << "node " << id() << " goes from " << current << " to " << state << "\n";
        emit(stateSignal, static_cast<int>(state));
    }
    current = state;
    auto draw = [this](Account account, double mW) { store->setDraw(Battery::NODE, account, mW); };
    switch (state) {
        case State::COMMUNICATION:  // between packets, it listens
        case State::LISTENING:
            draw(Account::LISTENING, listeningMw());
            break;
        case State::COMPUTATION:
            draw(Account::COMPUTATION, powers().computationMw);
            break;
        case State::ACTIVE:
            draw(Account::ACTIVE, powers().activeMw);
            break;
        case State::SLEEP:
            draw(Account::SLEEP, powers().sleepMw);
            break;
        case State::OFF:
            draw(Account::SLEEP, 0);
            break;
    }
    if (radioIsOn() != wasOn) link->setPower(radioIsOn());
}

void SensorNode::finish() {
    if (isSink()) return;
    recordScalar("x", position().x, "m");
    recordScalar("y", position().y, "m");
    recordScalar("range", site().disc.radiusM, "m");
    recordScalar("initialEnergy", site().energyJ, "J");
    recordScalar("lastAlivePeriod", lastAlivePeriod);
    recordScalar("residualEnergy", store->residual() / 1e9, "J");
    for (size_t i = 0; i < ACCOUNT_NAMES.size(); i++)
        recordScalar((ACCOUNT_NAMES[i] + std::string("Energy")).c_str(), store->spent()[i] / 1e9,
                     "J");
}

void SensorNode::drawAt(Point pixel, double sensingRangePixels) {
    getDisplayString().setTagArg("p", 0, std::lround(pixel.x));
    getDisplayString().setTagArg("p", 1, std::lround(pixel.y));
    discPixels = std::lround(sensingRangePixels);
}

void SensorNode::refreshDisplay() const {
    static constexpr std::array COLOURS{"#0072b2", "#f0e442", "#d55e00",
                                        "#009e73", "#bbbbbb", "white"};
    if (isSink()) return;
    cDisplayString& display = getDisplayString();
    display.setTagArg("b", 3, COLOURS[static_cast<size_t>(current)]);
    if (current == State::ACTIVE) {
        display.setTagArg("r", 0, discPixels);
        display.setTagArg("r", 2, COLOURS[static_cast<size_t>(current)]);
    } else {
        display.removeTag("r");
    }
}

}  // namespace peco
