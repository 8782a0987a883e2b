#pragma once

#include <utility>
#include <vector>

#include "core/Geometry.h"

namespace peco {

// The number of points, `stepM` apart and edges included, along a side of the coverage grid.
double gridPointsAlong(double lengthM, double stepM);

// The share of the grid's points that lie within some disc, in percent. Unless `inside` is empty,
// only the points that it marks count, row by row.
double coveragePercent(const Rectangle& field, double stepM, const std::vector<Disc>& discs,
                       const std::vector<bool>& inside = {});

// What must be covered. It mirrors peco_bridge/geometry/ground.py and shaped.py.
struct Ground {
    Rectangle field;
    double stepM = 0;
    std::vector<bool> inside;    // for each point of the grid; empty if all count
    std::vector<Point> targets;  // from west to east. If there are any, they replace the grid

    double gridPoints() const {
        return gridPointsAlong(field.width(), stepM) * gridPointsAlong(field.height(), stepM);
    }
    double coveragePercent(const std::vector<Disc>& discs) const;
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
