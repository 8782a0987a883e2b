#include "protocols/UplinkQueue.h"

#include "protocols/Statuses_m.h"

namespace peco {

namespace {

constexpr int LABEL_AND_COUNT = 2;  // the fields beside a reading, each as wide as an id

}  // namespace

void UplinkQueue::clear() {
    packets.clear();
    bundled.clear();
    firstAttempts = 0;
}

void UplinkQueue::addOwnReading() {
    const Scenario& scenario = node.scenario();
    auto reading = std::make_unique<ReadingPacket>("READING");
    reading->setLabel(lastLabel = node.id());
    reading->setCount(1);
    reading->setBitLength(scenario.readingBits + LABEL_AND_COUNT * scenario.precision.idBits);
    add(std::move(reading));
}

int UplinkQueue::merge(std::unique_ptr<UplinkPacket> reading) {
    if (lastIsOpen()) {
        auto& held = static_cast<ReadingPacket&>(*packets.back());
        int count = held.getCount() + static_cast<ReadingPacket&>(*reading).getCount();
        held.setCount(std::min(count, (1 << node.scenario().precision.idBits) - 1));
    } else {
        reading->setLabel(takeLabel());
        add(std::move(reading));
    }
    return packets.back()->getLabel();
}

// The statuses of many nodes share a frame, as every neighbour pays for each header that it hears.
void UplinkQueue::bundle(const Sensor& sensor) {
    if (!bundled.insert(sensor.id).second) return;
    const Precision& p = node.scenario().precision;
    int fieldBits = p.x.bits + p.y.bits + p.rangeM.bits + p.energyJ.bits;
    int entryBits = p.idBits + std::max(node.scenario().infoBits, fieldBits);
    if (!lastIsOpen() || !dynamic_cast<StatusesPacket*>(packets.back().get()) ||
        packets.back()->getBitLength() + entryBits > node.radio().maxPacketBits()) {
        add(std::make_unique<StatusesPacket>("STATUSES"));
        packets.back()->setLabel(takeLabel());
        packets.back()->setBitLength(LABEL_AND_COUNT * p.idBits);
    }
    auto& statuses = static_cast<StatusesPacket&>(*packets.back());
    statuses.appendSensors(sensor);
    statuses.addBitLength(entryBits);
}

void UplinkQueue::finishFirst() {
    packets.pop_front();
    firstAttempts = 0;
}

int UplinkQueue::takeLabel() {
    return lastLabel = (lastLabel + 1) % (1 << node.scenario().precision.idBits);
}

}  // namespace peco
