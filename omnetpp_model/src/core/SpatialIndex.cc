#include "core/SpatialIndex.h"

namespace peco {

SpatialIndex::SpatialIndex(std::vector<Point> all, const Rectangle& field, double rangeM)
    : points(std::move(all)), rangeM(rangeM) {
    // In a sparse field the buckets grow, so that there are never many more of them than points.
    double count = points.size() + 1.0;
    double sideM = std::max({rangeM, std::sqrt(field.width() * field.height() / count),
                             field.width() / count, field.height() / count});
    buckets = Partition::withSideAtMost(field, sideM);
    contents.resize(static_cast<size_t>(buckets.columns) * buckets.rows);
    for (size_t k = 0; k < points.size(); k++) contents[buckets.cellOf(points[k])].push_back(k);
}

template <typename Visit>
void SpatialIndex::forEachAround(const Rectangle& area, double marginM, Visit visit) const {
    marginM += 1000 * TOLERANCE_M;
    int west = buckets.columnOf(area.xMin - marginM), east = buckets.columnOf(area.xMax + marginM);
    int south = buckets.rowOf(area.yMin - marginM), north = buckets.rowOf(area.yMax + marginM);
    for (int row = south; row <= north; row++)
        for (int column = west; column <= east; column++)
            for (int k : contents[row * buckets.columns + column]) visit(k);
}

bool SpatialIndex::areNeighbours(int a, int b) const {
    if (linked.empty()) return within(points[a], points[b], rangeM);
    return std::binary_search(linked[a].begin(), linked[a].end(), b);
}

std::vector<int> SpatialIndex::inRangeOf(int point) const {
    if (!linked.empty()) return linked[point];
    Point p = points[point];
    std::vector<int> found;
    forEachAround({p.x, p.y, p.x, p.y}, rangeM, [&](int k) {
        if (k != point && within(p, points[k], rangeM)) found.push_back(k);
    });
    std::sort(found.begin(), found.end());
    return found;
}

std::vector<int> SpatialIndex::inside(const Block& block) const {
    std::vector<int> found;
    forEachAround(block.area(), 0, [&](int k) {
        if (block.contains(points[k])) found.push_back(k);
    });
    std::sort(found.begin(), found.end());
    return found;
}

std::vector<int> SpatialIndex::reachedFrom(int source, std::vector<int> candidates) const {
    std::vector<int> reached{source};
    for (size_t next = 0; next < reached.size() && !candidates.empty(); next++) {
        int from = reached[next];
        auto near = std::partition(candidates.begin(), candidates.end(),
                                   [&](int k) { return !areNeighbours(from, k); });
        reached.insert(reached.end(), near, candidates.end());
        candidates.erase(near, candidates.end());
    }
    reached.erase(std::remove(reached.begin(), reached.end(), source), reached.end());
    std::sort(reached.begin(), reached.end());
    return reached;
}

bool SpatialIndex::connected(std::vector<bool> marked) const {
    auto first = std::find(marked.begin(), marked.end(), true);
    if (first == marked.end()) return false;
    std::vector<int> open{static_cast<int>(first - marked.begin())};
    *first = false;
    while (!open.empty()) {
        int from = open.back();
        open.pop_back();
        auto visit = [&](int k) {
            if (k < static_cast<int>(marked.size()) && marked[k] && areNeighbours(from, k)) {
                marked[k] = false;
                open.push_back(k);
            }
        };
        Point p = points[from];
        if (linked.empty())
            forEachAround({p.x, p.y, p.x, p.y}, rangeM, visit);
        else
            std::for_each(linked[from].begin(), linked[from].end(), visit);
    }
    return std::find(marked.begin(), marked.end(), true) == marked.end();
}

}  // namespace peco
