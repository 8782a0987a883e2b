#include "contract/Contents.h"

#include <omnetpp.h>

using omnetpp::opp_stringf;

namespace peco {
namespace {

template <typename Entries, typename Text>
std::string listed(const Entries& entries, Text textOf) {
    std::string text;
    for (const auto& entry : entries) text += (text.empty() ? "" : ", ") + textOf(entry);
    return "{" + text + "}";
}

}  // namespace

std::string describe(const Block& block) {
    return opp_stringf("cell %d of %d x %d, reach %d", block.cell, block.partition.columns,
                       block.partition.rows, block.reach);
}

std::string describe(const Bytes& bytes) {
    std::string hex;
    for (unsigned char byte : bytes.text)
        for (int digit : {byte / 16, byte % 16}) hex += "0123456789abcdef"[digit];
    return hex;
}

std::string describe(const NodeSet& nodes) {
    return listed(nodes, [](int node) { return std::to_string(node); });
}

std::string describe(const Schedules& schedules) {
    return listed(schedules, [](const auto& entry) {
        return opp_stringf("%d: %#x", entry.first, entry.second);
    });
}

std::string describe(const PricedDiscs& sensors) {
    return listed(sensors, [](const auto& entry) {
        const auto& [disc, logPrice] = entry.second;
        return opp_stringf("%d at (%g, %g), range %g, log price %g", entry.first, disc.centre.x,
                           disc.centre.y, disc.radiusM, logPrice);
    });
}

}  // namespace peco
