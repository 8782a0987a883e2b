#pragma once

#include <vector>

#include "core/BitCoder.h"
#include "core/Sensor.h"

namespace peco {

// How finely a frame carries each quantity. It is fixed when the network is deployed, and is the
// same on every node. docs/explanation/radio.md gives the widths for the paper's network.
struct Precision {
    Precision() = default;
    static constexpr int RATE_BITS = 12;  // of a report's failure rate, where that is above 0

    Precision(const std::vector<Site>& sites, const Partition& subregions, double radioRangeM,
              int infoBits);

    // What the receiver of an INFO learns.
    Sensor asCarried(Sensor sensor) const;
    int reportEntryBits() const;

    int idBits = 0;  // enough for every node, and for the sink

    // In an INFO.
    Scale x, y, rangeM, energyJ;

    // In peco-coop's report. Positions are measured from the corner of the sender's subregion.
    Scale reportX, reportY, reportRangeM, logPrice;

    // In a beacon.
    Scale beaconX, beaconY;
    double beaconStepM = 0;
};

}  // namespace peco
