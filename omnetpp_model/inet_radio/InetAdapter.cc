// See InetRadio.ned.
#include <inet/common/ProtocolTag_m.h>
#include <inet/common/Simsignals.h>
#include <inet/common/lifecycle/LifecycleController.h>
#include <inet/common/lifecycle/ModuleOperations.h>
#include <inet/common/packet/Packet.h>
#include <inet/common/packet/chunk/BitCountChunk.h>
#include <inet/common/packet/chunk/SequenceChunk.h>
#include <inet/common/packet/chunk/cPacketChunk.h>
#include <inet/linklayer/common/MacAddressTag_m.h>
#include <inet/physicallayer/wireless/common/contract/packetlevel/IRadio.h>
#include <inet/physicallayer/wireless/common/contract/packetlevel/IRadioMedium.h>
#include <inet/physicallayer/wireless/common/contract/packetlevel/SignalTag_m.h>
#include <inet/power/base/EpEnergySourceBase.h>

#include <utility>

#include "contract/Node.h"
#include "contract/Streams.h"
#include "contract/Timers.h"
#include "radio/Frame_m.h"
#include "radio/Mac.h"

using namespace omnetpp;
using inet::physicallayer::IRadio;

namespace peco {

class InetAdapter : public TimedModule, public Mac, public inet::power::EpEnergySourceBase {
  public:
    void setPower(bool on) override;
    long maxFrameBits() const override {
        return 8 * wlan->getSubmodule("mac")->par("mtu").intValue();
    }

  protected:
    int numInitStages() const override { return inet::NUM_INIT_STAGES; }
    void initialize(int stage) override;
    void receive(cMessage* message) override;

  private:
    using cListener::receiveSignal;
    void receiveSignal(cComponent*, simsignal_t signal, cObject* object, cObject* details) override;
    void receiveSignal(cComponent*, simsignal_t, double powerW, cObject*) override;
    void sendDown(Frame* frame);
    void followPower();
    template <typename Operation>
    void applyToInterface();

    Node* node = nullptr;
    cModule* wlan = nullptr;
    IRadio* radio = nullptr;
    inet::LifecycleController lifecycle;
    int unsentFrames = 0;
    bool mustDiscard = false;
};

Define_Module(InetAdapter);

namespace {

const simsignal_t collisionSignal = cComponent::registerSignal("dropsCollision");
const simsignal_t lossSignal = cComponent::registerSignal("dropsLoss");
const simsignal_t channelBusySignal = cComponent::registerSignal("dropsChannelBusy");

const Frame& frameIn(const inet::Packet& packet) {
    // It is the last chunk, after the MAC's header and any padding.
    auto all = packet.peekAll();
    const auto& last = check_and_cast<const inet::SequenceChunk*>(all.get())->getChunks().back();
    return *check_and_cast<Frame*>(
        check_and_cast<const inet::cPacketChunk*>(last.get())->getPacket());
}

}  // namespace

void InetAdapter::initialize(int stage) {
    if (stage == inet::INITSTAGE_LOCAL) {
        node = &Node::of(*this);
        wlan = gate("lowerOut")->getNextGate()->getOwnerModule();
        radio = check_and_cast<IRadio*>(wlan->getSubmodule("radio"));
        for (simsignal_t signal : {inet::transmissionStartedSignal, inet::transmissionEndedSignal,
                                   inet::receptionEndedSignal, inet::packetDroppedSignal})
            wlan->subscribe(signal, this);
    } else if (stage == inet::INITSTAGE_LAST) {
        bool hasConsumer = getNumEnergyConsumers() > 0;
        CheckedParameters(*this).require(
            hasConsumer == node->scenario().energyByRadioState,
            "an INET energyConsumer and radioEnergy = \"cc2420\" need each other");
        followPower();  // INET's MAC starts by switching its receiver on
    }
}

void InetAdapter::setPower(bool on) {
    Enter_Method_Silent();
    mustDiscard |= !on && unsentFrames > 0;
    followPower();
}

// INET's MAC cannot take back a frame that it has handed to the radio, so that one goes out first.
void InetAdapter::followPower() {
    if (radio->getRadioMode() == IRadio::RADIO_MODE_TRANSMITTER) return;
    if (std::exchange(mustDiscard, false)) {
        applyToInterface<inet::ModuleCrashOperation>();
        applyToInterface<inet::ModuleStartOperation>();
        unsentFrames = 0;
    }
    radio->setRadioMode(node->radioIsOn() ? IRadio::RADIO_MODE_RECEIVER : IRadio::RADIO_MODE_SLEEP);
}

template <typename Operation>
void InetAdapter::applyToInterface() {
    auto* operation = new Operation();  // the controller deletes it
    inet::LifecycleOperation::StringMap parameters;
    operation->initialize(wlan, parameters);
    lifecycle.initiateOperation(operation);
}

void InetAdapter::receive(cMessage* message) {
    std::unique_ptr<cMessage> owned(message);
    if (!node->radioIsOn()) return;
    if (message->arrivedOn("upperIn")) return sendDown(check_and_cast<Frame*>(owned.release()));
    if (getRNG(STREAM_LOSS)->doubleRand() < node->scenario().loss)
        emit(lossSignal, node->id());
    else
        send(frameIn(*check_and_cast<inet::Packet*>(message)).dup(), "upperOut");
}

void InetAdapter::sendDown(Frame* frame) {
    auto* packet = new inet::Packet(frame->getName());
    if (int oddBits = frame->getBitLength() % 8)  // the air takes whole bytes
        packet->insertAtBack(inet::makeShared<inet::BitCountChunk>(inet::b(8 - oddBits)));
    packet->insertAtBack(inet::makeShared<inet::cPacketChunk>(frame));
    // The MAC wants a protocol that has an ethertype. Nothing reads it.
    packet->addTag<inet::PacketProtocolTag>()->setProtocol(&inet::Protocol::flooding);
    packet->addTag<inet::MacAddressReq>()->setDestAddress(inet::MacAddress::BROADCAST_ADDRESS);
    if (double share = frame->getRangeM() / node->scenario().radioRangeM; share < 1) {
        // The power with which a frame is as strong at its range as a full one is at the radio's.
        double exponent = check_and_cast<const cModule*>(radio->getMedium())
                              ->getSubmodule("pathLoss")
                              ->par("alpha");
        packet->addTag<inet::SignalPowerReq>()->setPower(radio->getTransmitter()->getMaxPower() *
                                                         std::pow(share, exponent));
    }
    unsentFrames++;
    send(packet, "lowerOut");
}

void InetAdapter::receiveSignal(cComponent*, simsignal_t signal, cObject* object,
                                cObject* details) {
    using namespace inet::physicallayer;
    Enter_Method_Silent();
    if (signal == inet::transmissionStartedSignal) {
        const Frame& frame = frameIn(*check_and_cast<ITransmission*>(object)->getPacket());
        node->battery().payForBits(frame.getBitLength());
    } else if (signal == inet::transmissionEndedSignal) {
        unsentFrames--;
        if (mustDiscard) at(simTime(), Step::RADIO, "switch off", [this] { followPower(); });
    } else if (signal == inet::receptionEndedSignal) {
        auto* transmission = check_and_cast<IReception*>(object)->getTransmission();
        node->battery().payForBits(frameIn(*transmission->getPacket()).getHeader()->size());
    } else if (auto* drop = dynamic_cast<inet::PacketDropDetails*>(details)) {
        if (drop->getReason() == inet::INCORRECTLY_RECEIVED) emit(collisionSignal, node->id());
        if (drop->getReason() == inet::CONGESTION) emit(channelBusySignal, node->id());
    }
}

// INET's energy consumer reports its power at each change of the radio's state.
void InetAdapter::receiveSignal(cComponent*, simsignal_t, double powerW, cObject*) {
    bool isBusy = radio->getRadioMode() == IRadio::RADIO_MODE_TRANSMITTER ||
                  radio->getReceptionState() == IRadio::RECEPTION_STATE_RECEIVING;
    node->battery().setDraw(Battery::RADIO, isBusy ? Account::COMMUNICATION : Account::LISTENING,
                            1000 * powerW);
}

}  // namespace peco
