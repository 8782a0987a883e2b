#pragma once

#include <utility>
#include <vector>

#include "core/Geometry.h"

namespace peco {

// The number of points, `stepM` apart and edges included, along a side of the coverage grid.
double gridPointsAlong(double lengthM, double stepM);

// The share of the grid's points that lie within some disc, in percent.
double coveragePercent(const Rectangle& field, double stepM, const std::vector<Disc>& discs);

// What must be covered. It mirrors peco_bridge/geometry/ground.py.
struct Ground {
    Rectangle outline;
    double stepM = 0;

    double count() const {
        return gridPointsAlong(outline.width(), stepM) * gridPointsAlong(outline.height(), stepM);
    }
    double coveragePercent(const std::vector<Disc>& discs) const {
        return peco::coveragePercent(outline, stepM, discs);
    }
};

// The part of a sensor's perimeter that lies in the field and that no given disc covers yet.
class Perimeter {
  public:
    Perimeter(const Disc& own, const Rectangle& field);

    void cover(const Disc& other);
    bool arcIsCovered(const Disc& other) const;

  private:
    using Arc = std::pair<double, double>;  // from and to, both in [0, 2π]

    std::vector<Arc> arcsOf(const Disc& other) const;
    void remove(const std::vector<Arc>& arcs);

    Disc own;
    std::vector<Arc> gaps;
};

}  // namespace peco
