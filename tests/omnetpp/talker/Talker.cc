// See Talker.ned. It uses only what version 0.1 offered, by that version's include paths.
#include <iostream>

#include "node/Battery.h"
#include "node/Node.h"
#include "node/Streams.h"
#include "node/Timers.h"
#include "protocols/Packets_m.h"
#include "protocols/Protocol.h"
#include "radio/Packet_m.h"
#include "radio/Radio.h"
#include "world/Network.h"
#include "world/Scenario.h"

using namespace peco;

// A user's own packet, whose fields the radio does not know.
struct Note : Packet {
    Note* dup() const override { return new Note(*this); }
    int number = 0;
};

class Talker : public Protocol {
    void begin() override {
        if (par("asleep")) return settle(false);
        settleAt(1, false);
        if (double time = par("sendAt"); time >= 0) {
            at(time, Step::SPEAK, [this] {
                int columns = par("scopeColumns");
                Partition cells{Network::of(*this).scenario().field(), columns, 1};
                broadcast(packet(), {cells, cells.cellOf(node->position())}, par("relayed"), 0);
            });
        }
    }

    Packet* packet() {
        if (!par("sendsNote")) return infoPacket({id(), node->site().disc, 123456789012, 3});
        auto* note = new Note();
        note->number = 42;
        note->setBitLength(50);
        return note;
    }

    void hear(const Packet& packet) override {
        std::cout << "heard " << id() << ' ' << packet.getOrigin() << ' ' << packet.getTransmitter()
                  << ' ' << omnetpp::simTime().raw() << '\n';
        if (auto* note = dynamic_cast<const Note*>(&packet))
            std::cout << "note " << note->number << '\n';
        if (auto* info = dynamic_cast<const InfoPacket*>(&packet))
            std::cout << "info " << info->getSensor().energy << '\n';
        if (par("asksPosition")) std::cout << "x " << nano(packet.getOriginPosition().x) << '\n';
    }
};

Define_Module(Talker);
