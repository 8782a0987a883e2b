// See Protocols.ned.
#include "protocols/Protocol.h"

using namespace omnetpp;

namespace peco {

class Gaf : public Protocol {
  protected:
    void initialize() override;
    void begin() override;
    void hear(const Packet& packet) override;

  private:
    void discover(int round);

    Block cell;
    Sensor own;
    bool outranked = false;
};

Define_Module(Gaf);

void Gaf::initialize() {
    Protocol::initialize();
    auto cells = scenario->gafCells();
    cell = {cells, cells.cellOf(node->position())};
    WATCH(outranked);
}

void Gaf::begin() {
    own = self();
    outranked = false;
    discover(0);
}

// Everyone speaks in the first round. On a lossy channel, those still unbeaten speak again.
void Gaf::discover(int round) {
    if (round == scenario->tries || outranked) return settleAt(simTime(), !outranked);
    if (round > 0) count("retransmissions");
    EV_INFO << "discovery round " << round << " in cell " << cell.cell << "\n";
    broadcast(infoPacket(own), cell, false, exchangeTime * 0.45);
    at(simTime() + exchangeTime / 2, Step::CONCLUDE, "end of round",
       [this, round] { discover(round + 1); });
}

void Gaf::hear(const Packet& packet) {
    auto* info = dynamic_cast<const InfoPacket*>(&packet);
    if (!info) reject(packet);
    outranked |= outranks(info->getSensor(), own);
}

}  // namespace peco
