// Points, rectangles and their division into cells. It mirrors peco_bridge/geometry/field.py.
#pragma once

#include <algorithm>
#include <cmath>

namespace peco {

// Lengths closer than this are equal. It makes discs closed despite rounding.
constexpr double TOLERANCE_M = 1e-9;

struct Point {
    double x = 0;
    double y = 0;
};

constexpr Point UNKNOWN_POINT{NAN, NAN};  // it is within no range of anything

inline double squaredDistance(Point a, Point b) {
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

inline bool within(Point a, Point b, double rangeM) {
    return squaredDistance(a, b) <= (rangeM + TOLERANCE_M) * (rangeM + TOLERANCE_M);
}

struct Disc {
    Point centre;
    double radiusM = 0;
};

struct Rectangle {
    double xMin = 0;
    double yMin = 0;
    double xMax = 0;
    double yMax = 0;

    double width() const { return xMax - xMin; }
    double height() const { return yMax - yMin; }
    Point nearestTo(Point p) const {
        return {std::clamp(p.x, xMin, xMax), std::clamp(p.y, yMin, yMax)};
    }
    bool operator==(const Rectangle& other) const {
        return xMin == other.xMin && yMin == other.yMin && xMax == other.xMax && yMax == other.yMax;
    }
};

// A field cut into equal cells, numbered row by row from the south-west corner.
struct Partition {
    Rectangle field;
    int columns = 1;
    int rows = 1;

    static Partition withSideAtMost(const Rectangle& field, double sideM) {
        auto count = [&](double length) {
            return static_cast<int>(std::clamp(std::ceil(length / sideM), 1.0, 30000.0));
        };
        return {field, count(field.width()), count(field.height())};
    }

    int columnOf(double x) const { return slot(x - field.xMin, field.width(), columns); }
    int rowOf(double y) const { return slot(y - field.yMin, field.height(), rows); }
    int cellOf(Point p) const { return rowOf(p.y) * columns + columnOf(p.x); }
    bool operator==(const Partition& other) const {
        return field == other.field && columns == other.columns && rows == other.rows;
    }

  private:
    static int slot(double offset, double length, int count) {
        if (length <= 0) return 0;
        return static_cast<int>(std::clamp(offset * count / length, 0.0, count - 1.0));
    }
};

// A cell of a partition, together with the cells up to `reach` steps away.
struct Block {
    Partition partition;
    int cell = 0;
    int reach = 0;

    int column() const { return cell % partition.columns; }
    int row() const { return cell / partition.columns; }
    bool operator==(const Block& other) const {
        return partition == other.partition && cell == other.cell && reach == other.reach;
    }

    bool contains(Point p) const {
        return std::abs(partition.columnOf(p.x) - column()) <= reach &&
               std::abs(partition.rowOf(p.y) - row()) <= reach;
    }

    Rectangle area() const {
        const auto& [field, columns, rows] = partition;
        return {field.xMin + field.width() * std::max(column() - reach, 0) / columns,
                field.yMin + field.height() * std::max(row() - reach, 0) / rows,
                field.xMin + field.width() * std::min(column() + reach + 1, columns) / columns,
                field.yMin + field.height() * std::min(row() + reach + 1, rows) / rows};
    }
};

}  // namespace peco
