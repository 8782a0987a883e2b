#pragma once

#include <deque>
#include <memory>

#include "contract/Node.h"
#include "contract/Packets_m.h"

namespace peco {

// The packets that a node has yet to send towards the sink. Only the first is under way, and
// nothing is added to that one once it has been sent.
class UplinkQueue {
  public:
    explicit UplinkQueue(Node& node) : node(node) {}

    void clear();
    void add(std::unique_ptr<UplinkPacket> packet) { packets.push_back(std::move(packet)); }
    void addOwnReading();
    int merge(std::unique_ptr<UplinkPacket> reading);  // gives the label of the packet that has it
    void bundle(const Sensor& sensor);

    size_t size() const { return packets.size(); }
    UplinkPacket& first() const { return *packets.front(); }
    int attempts() const { return firstAttempts; }
    void countAttempt() { firstAttempts++; }
    void finishFirst();

  private:
    bool lastIsOpen() const { return packets.size() > (firstAttempts > 0); }
    int takeLabel();

    Node& node;
    std::deque<std::unique_ptr<UplinkPacket>> packets;
    NodeSet bundled;  // whose statuses it has queued, which may come by two ways
    int firstAttempts = 0;
    int lastLabel = 0;  // of the last packet that it has made or merged; an ACK names a label
};

}  // namespace peco
