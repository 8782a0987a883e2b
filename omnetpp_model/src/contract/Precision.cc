#include "contract/Precision.h"

namespace peco {
namespace {

constexpr int LEAST_INFO_BITS = 64;
constexpr double REPORT_STEPS_A_RANGE = 256;  // 2 cm for the paper's sensors
constexpr double BEACON_STEPS_A_RANGE = 32;

}  // namespace

Precision::Precision(const std::vector<Site>& sites, const Partition& subregions,
                     double radioRangeM, int infoBits)
    : idBits(bitsFor(sites.size() + 1)) {
    double shortestM = sites.front().disc.radiusM, longestM = 0, fullestJ = 0;
    for (const auto& [disc, initialJ] : sites) {
        shortestM = std::min(shortestM, disc.radiusM);
        longestM = std::max(longestM, disc.radiusM);
        fullestJ = std::max(fullestJ, initialJ);
    }
    const Rectangle& field = subregions.field;
    // One bit says that the INFO is its origin's own, and the neighbours take as many as an id.
    int spareBits = std::max(infoBits, LEAST_INFO_BITS) - 1 - idBits;
    x = {field.xMin, field.xMax, std::min(spareBits / 4, 32)};
    y = {field.yMin, field.yMax, x.bits};
    rangeM = {shortestM, longestM, std::min(spareBits / 8, 32)};
    energyJ = {0, fullestJ, std::min(spareBits - x.bits - y.bits - rangeM.bits, 40)};

    Rectangle cell = Block{subregions, 0}.area();
    double stepM = shortestM / REPORT_STEPS_A_RANGE;
    reportX = {0, cell.width(), bitsFor(cell.width() / stepM + 1)};
    reportY = {0, cell.height(), bitsFor(cell.height() / stepM + 1)};
    reportRangeM = {shortestM, longestM, shortestM < longestM ? 8 : 0};
    logPrice = {-20, -20 + 255 / 8.0, 8};  // in eighths, as the scheduler rounds it

    beaconStepM = radioRangeM / BEACON_STEPS_A_RANGE;
    beaconX = {field.xMin, field.xMax, bitsFor(field.width() / beaconStepM + 1)};
    beaconY = {field.yMin, field.yMax, bitsFor(field.height() / beaconStepM + 1)};
}

Sensor Precision::asCarried(Sensor sensor) const {
    auto& [centre, radiusM] = sensor.disc;
    centre = {x.nearest(centre.x), y.nearest(centre.y)};
    radiusM = rangeM.nearest(radiusM);
    sensor.energy = nano(energyJ.nearest(sensor.energy / 1e9));
    return sensor;
}

int Precision::reportEntryBits() const {
    return idBits + reportX.bits + reportY.bits + reportRangeM.bits + logPrice.bits;
}

}  // namespace peco
