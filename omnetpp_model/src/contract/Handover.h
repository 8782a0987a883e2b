#pragma once

#include <omnetpp.h>

namespace peco {

// A packet of readings, named by the node that holds it and that node's label for it. A node's
// own reading is in the packet whose label is the node's id.
struct Bundle {
    int node = 0;
    int label = 0;

    bool operator<(const Bundle& other) const {
        return node != other.node ? node < other.node : label < other.label;
    }
};

// The value of the signal readingsTaken: a node has taken a neighbour's readings into a packet of
// its own. A merged packet does not say whose readings it holds, so the observer follows these.
struct Handover : omnetpp::cObject {
    Handover(Bundle from, Bundle into) : from(from), into(into) {}

    Bundle from;
    Bundle into;
};

}  // namespace peco
