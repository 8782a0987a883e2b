#include "radio/Framing.h"

#include "radio/Layouts.h"

using namespace omnetpp;

namespace peco {
namespace {

constexpr int KIND_BITS = 4;

SharedBits paddedTo(size_t leastBits, Bits bits) {
    bits.resize(std::max(bits.size(), leastBits));
    return std::make_shared<const Bits>(std::move(bits));
}

void address(Packet& packet, const FrameHeader& header) {
    packet.setScope(header.scope);
    packet.setRelayed(header.isRelayed());
    packet.setOrigin(header.origin);
    packet.setSequence(header.sequence);
    packet.setTransmitter(header.transmitter);
}

}  // namespace

std::string describe(const SharedBits& bits) {
    std::string text;
    for (bool bit : bits ? *bits : Bits()) text += bit ? '1' : '0';
    return text;
}

std::unique_ptr<Frame> Framing::pack(const Packet& packet, int origin, int sequence) const {
    size_t addressees = packet.getAddresseesArraySize();
    FrameHeader header{packet.getScope(), origin, FrameHeader::ONCE, origin, sequence};
    if (packet.getCopies() > 1) header.route = FrameHeader::REPEATED;
    if (packet.getRelayed()) header.route = FrameHeader::RELAYED;
    if (addressees > 0) {
        header.audience = addressees == 1 ? FrameHeader::ONE : FrameHeader::LISTED;
        header.addressee = packet.getAddressees(0);
    }
    std::unique_ptr<Packet> copy(packet.dup());
    address(*copy, header);

    BitCoder coder;
    size_t kind = coder.whole(kindOf(packet), KIND_BITS);
    if (header.audience == FrameHeader::LISTED) codeAddressees(coder, *copy);
    auto frame = std::make_unique<Frame>(packet.getName());
    frame->setRangeM(packet.getRangeM());
    // The fields of a user's own class are unknown here. It travels whole, at its stated length.
    if (kind < layouts().size())
        layouts()[kind].code(coder, *copy, scenario->precision);
    else
        frame->encapsulate(copy.release());
    frame->setBody(paddedTo(KIND_BITS + packet.getBitLength(), coder.packed()));
    setHeader(*frame, header);
    return frame;
}

std::unique_ptr<Frame> Framing::forwarded(const Frame& frame, int transmitter) const {
    FrameHeader header = headerOf(frame);
    header.route = FrameHeader::FORWARDED;
    header.transmitter = transmitter;
    std::unique_ptr<Frame> copy(frame.dup());
    setHeader(*copy, header);
    return copy;
}

void Framing::setHeader(Frame& frame, const FrameHeader& header) const {
    BitCoder coder;
    code(coder, header);
    frame.setHeader(paddedTo(leastHeaderBits, coder.packed()));
    frame.setBitLength(frame.getHeader()->size() + frame.getBody()->size());
}

FrameHeader Framing::headerOf(const Frame& frame) const {
    BitCoder coder(*frame.getHeader());
    return code(coder, FrameHeader{});
}

std::unique_ptr<Packet> Framing::unpack(const Frame& frame, const FrameHeader& header) const {
    BitCoder coder(*frame.getBody());
    size_t kind = coder.whole(0, KIND_BITS);
    bool isOurs = kind < layouts().size();
    std::unique_ptr<Packet> packet(
        isOurs ? layouts()[kind].create()
               : check_and_cast<Packet*>(frame.getEncapsulatedPacket()->dup()));
    packet->setName(frame.getName());  // for people; nothing reads it
    packet->setBitLength(frame.getBody()->size() - KIND_BITS);
    address(*packet, header);
    packet->setAddresseesArraySize(0);
    if (header.audience == FrameHeader::ONE) packet->appendAddressees(header.addressee);
    if (header.audience == FrameHeader::LISTED) codeAddressees(coder, *packet);
    if (isOurs) layouts()[kind].code(coder, *packet, scenario->precision);
    return packet;
}

FrameHeader Framing::code(BitCoder& coder, FrameHeader h) const {
    int idBits = scenario->precision.idBits;
    h.scope = code(coder, h.scope);
    h.transmitter = coder.whole(h.transmitter, idBits);
    h.route = static_cast<FrameHeader::Route>(coder.whole(h.route, 2));
    h.origin = h.route == FrameHeader::FORWARDED ? coder.whole(h.origin, idBits) : h.transmitter;
    if (h.route != FrameHeader::ONCE) h.sequence = coder.count(h.sequence);
    h.audience = static_cast<FrameHeader::Audience>(coder.count(h.audience));
    if (h.audience == FrameHeader::ONE) h.addressee = coder.whole(h.addressee, idBits);
    return h;
}

// Every node knows three ways to cut the field. Any other is spelled out.
Block Framing::code(BitCoder& coder, Block scope) const {
    const std::array known{
        Partition{scenario->field(), 1, 1}, scenario->subregions,
        scenario->has(ProtocolRow::HAS_GAF_CELLS) ? scenario->gafCells() : scenario->oneHopCells()};
    size_t which = std::find(known.begin(), known.end(), scope.partition) - known.begin();
    which = coder.whole(which, 2);
    auto& [field, columns, rows] = scope.partition;
    if (which < known.size()) {
        scope.partition = known[which];
    } else {
        columns = coder.count(columns);
        rows = coder.count(rows);
        if (coder.flag(field == scenario->field()))
            field = scenario->field();
        else
            for (double* side : {&field.xMin, &field.yMin, &field.xMax, &field.yMax})
                *side = coder.exact(*side);
    }
    if (which == 0) return {scope.partition};
    scope.cell = coder.whole(scope.cell, bitsFor(static_cast<double>(columns) * rows));
    scope.reach = coder.count(scope.reach);
    return scope;
}

void Framing::codeAddressees(BitCoder& coder, Packet& packet) const {
    packet.setAddresseesArraySize(coder.count(packet.getAddresseesArraySize()));
    for (size_t i = 0; i < packet.getAddresseesArraySize(); i++)
        packet.setAddressees(i, coder.whole(packet.getAddressees(i), scenario->precision.idBits));
}

}  // namespace peco
