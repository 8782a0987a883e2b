#pragma once

#include <vector>

#include "core/Geometry.h"

namespace peco {

// Finds the points near a place by looking only in the buckets around it.
class SpatialIndex {
  public:
    SpatialIndex() = default;
    SpatialIndex(std::vector<Point> points, const Rectangle& field, double rangeM);

    // From now on these are each point's neighbours, in rising order, whatever the range.
    void link(std::vector<std::vector<int>> neighbours) { linked = std::move(neighbours); }
    bool areNeighbours(int a, int b) const;

    // Each of these gives indices in rising order.
    std::vector<int> inRangeOf(int point) const;  // without the point itself
    std::vector<int> inside(const Block& block) const;

    // Those of `candidates` that hops between neighbours, over candidates, join to the source.
    std::vector<int> reachedFrom(int source, std::vector<int> candidates) const;

    // Whether the marked points form one piece. No point at all is not connected.
    bool connected(std::vector<bool> marked) const;

  private:
    template <typename Visit>
    void forEachAround(const Rectangle& area, double marginM, Visit visit) const;

    std::vector<Point> points;
    double rangeM = 0;
    Partition buckets;
    std::vector<std::vector<int>> contents;
    std::vector<std::vector<int>> linked;  // empty where the range decides
};

}  // namespace peco
