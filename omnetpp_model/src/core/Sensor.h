#pragma once

#include <cstdint>
#include <map>
#include <tuple>

#include "core/Geometry.h"

namespace peco {

// Energy is counted in whole nanojoules and time in whole nanoseconds. The Python peer rounds in
// the same places, so ties in an election fall the same way in both.
using Nanojoules = int64_t;

inline int64_t rounded(double value) {
    return static_cast<int64_t>(std::floor(std::min(value, 4e18) + 0.5));
}

inline int64_t nano(double value) { return rounded(value * 1e9); }

// Where a node stands, how far it senses, and the energy that it starts with.
struct Site {
    Disc disc;
    double energyJ = 0;
};

// What a node draws in each of its states.
struct Powers {
    double activeMw = 0;
    double listeningMw = 0;
    double computationMw = 0;
    double sleepMw = 0;
};

// What an INFO packet tells about its sender.
struct Sensor {
    int id = -1;
    Disc disc;
    Nanojoules energy = 0;
    int neighbours = 0;
};

using Sensors = std::map<int, Sensor>;

// The paper's order of leaders: most neighbours, then most energy, then the largest index.
inline bool outranks(const Sensor& a, const Sensor& b) {
    return std::tie(a.neighbours, a.energy, a.id) > std::tie(b.neighbours, b.energy, b.id);
}

// There must be at least one candidate.
inline int electLeader(const Sensors& candidates) {
    const Sensor* best = &candidates.begin()->second;
    for (const auto& [id, candidate] : candidates)
        if (outranks(candidate, *best)) best = &candidate;
    return best->id;
}

}  // namespace peco
