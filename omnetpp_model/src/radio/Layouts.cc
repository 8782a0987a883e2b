#include "radio/Layouts.h"

#include "contract/Packets_m.h"

namespace peco {
namespace {

Sensor codeSensor(BitCoder& coder, Sensor sensor, int origin, const Precision& precision) {
    auto& [centre, radiusM] = sensor.disc;
    sensor.id = coder.flag(sensor.id == origin) ? origin : coder.whole(sensor.id, precision.idBits);
    centre.x = coder.scaled(centre.x, precision.x);
    centre.y = coder.scaled(centre.y, precision.y);
    radiusM = coder.scaled(radiusM, precision.rangeM);
    sensor.energy = nano(coder.scaled(sensor.energy / 1e9, precision.energyJ));
    sensor.neighbours = coder.whole(sensor.neighbours, precision.idBits);
    return sensor;
}

// For the packets that say all by their kind and header.
void code(BitCoder&, Packet&, const Precision&) {}

void code(BitCoder& coder, InfoPacket& info, const Precision& precision) {
    info.setSensor(codeSensor(coder, info.getSensor(), info.getOrigin(), precision));
}

void code(BitCoder& coder, ClaimPacket& claim, const Precision& precision) {
    claim.setLeader(codeSensor(coder, claim.getLeader(), claim.getOrigin(), precision));
    claim.setMembers(coder.each(claim.getMembers(), [&](int member) -> int {
        return coder.whole(member, precision.idBits);
    }));
}

void code(BitCoder& coder, ActiveSleepPacket& packet, const Precision& precision) {
    packet.setCopiesLeft(coder.count(packet.getCopiesLeft()));
    uint32_t longest = 0;
    for (const auto& [member, activePeriods] : packet.getPlans()) longest |= activePeriods;
    int periodBits = coder.count(bitsFor(longest + 1.0));
    packet.setPlans(coder.each(packet.getPlans(), [&](const Schedules::value_type& entry) {
        int member = coder.whole(entry.first, precision.idBits);
        return Schedules::value_type(member, coder.whole(entry.second, periodBits));
    }));
}

void code(BitCoder& coder, ReportPacket& report, const Precision& precision) {
    Rectangle cell = Block{report.getScope().partition, report.getScope().cell}.area();
    report.setSweep(coder.count(report.getSweep()));
    if (coder.flag(report.getFailureRate() > 0))
        report.setFailureRate(coder.whole(report.getFailureRate(), Precision::RATE_BITS));
    report.setActive(coder.each(report.getActive(), [&](PricedDiscs::value_type entry) {
        int id = coder.whole(entry.first, precision.idBits);
        auto& [disc, logPrice] = entry.second;
        disc.centre.x = cell.xMin + coder.scaled(disc.centre.x - cell.xMin, precision.reportX);
        disc.centre.y = cell.yMin + coder.scaled(disc.centre.y - cell.yMin, precision.reportY);
        disc.radiusM = coder.scaled(disc.radiusM, precision.reportRangeM);
        logPrice = coder.scaled(logPrice, precision.logPrice);
        return PricedDiscs::value_type(id, entry.second);
    }));
}

void code(BitCoder& coder, BeaconPacket& beacon, const Precision& precision) {
    beacon.setHops(coder.count(beacon.getHops()));
    Point& position = beacon.getPositionForUpdate();
    position.x = coder.scaled(position.x, precision.beaconX);
    position.y = coder.scaled(position.y, precision.beaconY);
}

// The reading itself is the rest of the packet's length. Its value is not simulated.
void code(BitCoder& coder, ReadingPacket& reading, const Precision& precision) {
    reading.setLabel(coder.whole(reading.getLabel(), precision.idBits));
    reading.setCount(coder.whole(reading.getCount(), precision.idBits));
}

void code(BitCoder& coder, AckPacket& ack, const Precision& precision) {
    ack.setLabel(coder.whole(ack.getLabel(), precision.idBits));
}

void code(BitCoder& coder, StatusPacket& status, const Precision& precision) {
    status.setLabel(coder.whole(status.getLabel(), precision.idBits));
    status.setSensor(codeSensor(coder, status.getSensor(), status.getLabel(), precision));
    status.setHeard(coder.each(
        status.getHeard(), [&](int other) -> int { return coder.whole(other, precision.idBits); }));
}

void code(BitCoder& coder, OrdersPacket& orders, const Precision& precision) {
    orders.setFirst(coder.whole(orders.getFirst(), precision.idBits));
    orders.setCount(coder.whole(orders.getCount(), precision.idBits));
    NodeSet active;
    for (int id = orders.getFirst(); id < orders.getFirst() + orders.getCount(); id++)
        if (coder.flag(orders.getActive().count(id))) active.insert(id);
    orders.setActive(active);
}

// The frame's length says how many bytes there are.
void code(BitCoder& coder, ProgramPacket& packet, const Precision&) {
    std::string& bytes = packet.getDataForUpdate().text;
    bytes.resize(packet.getBitLength() / 8);
    for (char& byte : bytes) byte = coder.whole(static_cast<unsigned char>(byte), 8);
}

template <typename Kind>
Layout layoutOf() {
    return {typeid(Kind), [] { return new Kind(); },
            [](BitCoder& coder, Packet& packet, const Precision& precision) {
                code(coder, static_cast<Kind&>(packet), precision);
            }};
}

}  // namespace

const std::vector<Layout>& layouts() {
    static const std::vector<Layout> all{
        layoutOf<HelloPacket>(),       layoutOf<InfoPacket>(),    layoutOf<ClaimPacket>(),
        layoutOf<ActiveSleepPacket>(), layoutOf<ReportPacket>(),  layoutOf<ActivatePacket>(),
        layoutOf<AskToSleepPacket>(),  layoutOf<GoSleepPacket>(), layoutOf<BeaconPacket>(),
        layoutOf<ReadingPacket>(),     layoutOf<AckPacket>(),     layoutOf<StatusPacket>(),
        layoutOf<OrdersPacket>(),      layoutOf<ProgramPacket>(),
    };
    return all;
}

size_t kindOf(const Packet& packet) {
    auto fits = [&](const Layout& layout) { return layout.type == typeid(packet); };
    return std::find_if(layouts().begin(), layouts().end(), fits) - layouts().begin();
}

}  // namespace peco
