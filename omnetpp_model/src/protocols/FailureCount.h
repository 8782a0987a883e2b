#pragma once

#include <algorithm>

namespace peco {

// How often nodes that could not have run out of energy were gone.
struct FailureCount {
    long watched = 0;  // periods of such a node
    long gone = 0;

    // A guess above 0 counts as `weight` such periods.
    double rate(double guess, int weight) const {
        return std::min((gone + weight * guess) / std::max(watched + weight * (guess > 0), 1L),
                        0.5);
    }
};

}  // namespace peco
