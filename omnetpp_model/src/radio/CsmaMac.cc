#include "radio/CsmaMac.h"

#include "contract/Streams.h"

using namespace omnetpp;

namespace peco {

Define_Module(CsmaMac);

namespace {

constexpr double LIGHT_M_PER_S = 299792458;
const simsignal_t collisionSignal = cComponent::registerSignal("dropsCollision");
const simsignal_t lossSignal = cComponent::registerSignal("dropsLoss");
const simsignal_t halfDuplexSignal = cComponent::registerSignal("dropsHalfDuplex");
const simsignal_t channelBusySignal = cComponent::registerSignal("dropsChannelBusy");
const simsignal_t asleepSignal = cComponent::registerSignal("dropsAsleep");
const simsignal_t backoffSignal = cComponent::registerSignal("backoffs");

// For the statistics and the link, which no protocol sees.
int transmitterOf(const Frame& frame) { return Node::of(*frame.getSenderModule()).id(); }

}  // namespace

void CsmaMac::initialize() {
    node = &Node::of(*this);
    medium = &Medium::of(*this);
    scenario = &node->scenario();
    CheckedParameters given(*this);
    bitrate = given.number("bitrate", 1, 1e12);
    overheadBits = given.whole("frameOverhead", 0, 100000);
    int addressBits = given.whole("addressLength", 0, 100000);
    maxPayloadBits = given.whole("maxPayload", addressBits + 1, 1000000);
    slot = seconds(given.number("backoffSlot", 0, 1));
    cca = seconds(given.number("ccaTime", 1e-9, 1));
    turnaround = seconds(given.number("turnaroundTime", 0, 1));
    maxExponent = given.whole("maxBackoffExponent", 0, 16);
    minExponent = given.whole("minBackoffExponent", 0, maxExponent);
    maxBackoffs = given.whole("maxBackoffs", 0, 100);
    receiveMw = given.number("receivePower", 0, 1e6);
    transmitMw = given.number("transmitPower", 0, 1e6);
    gate("antenna")->setDeliverImmediately(true);
    medium->attach(*node, gate("antenna"));
    WATCH(backoffs);
    WATCH(sending);
}

void CsmaMac::setPower(bool on) {
    Enter_Method_Silent();
    if (!on) {
        cancelTimers();
        queue.clear();
        incoming.reset();
        sending = false;
        backoffs = 0;
    }
    drawPower();
}

void CsmaMac::receive(cMessage* message) {
    std::unique_ptr<Frame> frame(check_and_cast<Frame*>(message));
    if (!node->radioIsOn()) return;
    if (frame->arrivedOn("antenna")) return startReception(std::move(frame));
    queue.push_back(std::move(frame));
    if (queue.size() == 1) backOff();
}

void CsmaMac::backOff() {
    int exponent = std::min(minExponent + backoffs, maxExponent);
    simtime_t start = simTime() + slot * getRNG(STREAM_BACKOFF)->intRand(1 << exponent);
    at(start + cca, Step::RADIO, "assess channel", [this, start] { assessChannel(start); });
}

void CsmaMac::assessChannel(simtime_t since) {
    if (airBusyUntil <= since) {
        sending = true;
        at(simTime() + turnaround, Step::RADIO, "turnaround", [this] { transmit(); });
    } else if (++backoffs <= maxBackoffs) {
        emit(backoffSignal, node->id());
        backOff();
    } else {
        emit(channelBusySignal, node->id());
        nextFrame();
    }
}

void CsmaMac::transmit() {
    Frame& frame = *queue.front();
    long bits = frame.getBitLength();
    simtime_t airtime = seconds((bits + overheadBits) / bitrate);
    node->battery().payForBits(bits);
    drawPower();
    for (int k : medium->hearersOf(node->id())) {
        const auto& [other, antenna] = medium->antenna(k);
        if (!within(node->position(), other->position(), frame.getRangeM())) continue;
        if (other->radioIsOn()) {
            double distanceM = std::sqrt(squaredDistance(node->position(), other->position()));
            sendDirect(frame.dup(), seconds(distanceM / LIGHT_M_PER_S), airtime, antenna);
        } else if (other->state() != State::OFF) {
            emit(asleepSignal, node->id());
        }
    }
    at(simTime() + airtime, Step::RADIO, "end of transmission", [this] { nextFrame(); });
}

void CsmaMac::nextFrame() {
    queue.pop_front();
    sending = false;
    backoffs = 0;
    drawPower();
    if (!queue.empty()) backOff();
}

void CsmaMac::startReception(std::unique_ptr<Frame> frame) {
    simtime_t end = simTime() + frame->getDuration();
    bool airWasBusy = airBusyUntil > simTime();
    airBusyUntil = std::max(airBusyUntil, end);
    if (sending) {
        emit(halfDuplexSignal, transmitterOf(*frame));
    } else if (airWasBusy || incoming) {
        emit(collisionSignal, transmitterOf(*frame));
        incomingCollided = true;
    } else {
        incoming = std::move(frame);
        incomingCollided = false;
        drawPower();
        at(end, Step::RADIO, "end of reception", [this] { endReception(); });
    }
}

void CsmaMac::endReception() {
    auto frame = std::move(incoming);
    node->battery().payForBits(frame->getHeader()->size());
    drawPower();
    if (incomingCollided)
        emit(collisionSignal, transmitterOf(*frame));
    else if (getRNG(STREAM_LOSS)->doubleRand() < chanceOfLosing(*frame))
        emit(lossSignal, transmitterOf(*frame));
    else
        send(frame.release(), "upperOut");
}

double CsmaMac::chanceOfLosing(const Frame& frame) const {
    if (!scenario->linksAreMeasured) return scenario->loss;
    return 1 - (1 - scenario->loss) * medium->delivery(transmitterOf(frame), node->id());
}

void CsmaMac::drawPower() {
    if (!scenario->energyByRadioState) return;
    double powerMw = !node->radioIsOn() ? 0 : sending ? transmitMw : receiveMw;
    Account account = sending || incoming ? Account::COMMUNICATION : Account::LISTENING;
    node->battery().setDraw(Battery::RADIO, account, powerMw);
}

}  // namespace peco
