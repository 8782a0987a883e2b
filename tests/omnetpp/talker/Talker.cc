// See Talker.ned.
#include <iostream>

#include "protocols/Protocol.h"

using namespace peco;

class Talker : public Protocol {
    void begin() override {
        if (par("asleep")) return settle(false);
        settleAt(1, false);
        if (double time = par("sendAt"); time >= 0) {
            at(time, Step::SPEAK, [this] {
                Block own{scenario->subregions, scenario->subregions.cellOf(node->position())};
                broadcast(infoPacket(self()), own, par("relayed"), 0);
            });
        }
    }

    void hear(const Packet& packet) override {
        std::cout << "heard " << id() << ' ' << packet.getOrigin() << ' ' << packet.getTransmitter()
                  << ' ' << omnetpp::simTime().raw() << '\n';
    }
};

Define_Module(Talker);
