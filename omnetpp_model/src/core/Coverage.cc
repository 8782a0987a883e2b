#include "core/Coverage.h"

namespace peco {
namespace {

constexpr double TURN = 2 * M_PI;
constexpr double SHORTEST_RAD = 1e-9;

// An arc that crosses east comes as two.
std::vector<std::pair<double, double>> arcsAround(double direction, double halfAngle) {
    double from = std::fmod(direction - halfAngle + 2 * TURN, TURN);
    double to = from + 2 * halfAngle;
    if (to <= TURN) return {{from, to}};
    return {{from, TURN}, {0, to - TURN}};
}

}  // namespace

double gridPointsAlong(double lengthM, double stepM) {
    return std::floor(lengthM / stepM + TOLERANCE_M) + 1;
}

double coveragePercent(const Rectangle& field, double stepM, const std::vector<Disc>& discs,
                       const std::vector<bool>& inside) {
    long columns = gridPointsAlong(field.width(), stepM);
    long rows = gridPointsAlong(field.height(), stepM);
    auto index = [&](double offsetM, long count) {
        return static_cast<long>(std::clamp(offsetM / stepM, 0.0, count - 1.0));
    };
    std::vector<bool> covered(columns * rows);
    for (const auto& [centre, radiusM] : discs) {
        double x = centre.x - field.xMin, y = centre.y - field.yMin;
        for (long j = index(y - radiusM, rows); j <= index(y + radiusM + stepM, rows); j++)
            for (long i = index(x - radiusM, columns); i <= index(x + radiusM + stepM, columns);
                 i++)
                if (within({field.xMin + stepM * i, field.yMin + stepM * j}, centre, radiusM))
                    covered[j * columns + i] = inside.empty() || inside[j * columns + i];
    }
    long points = inside.empty() ? covered.size() : std::count(inside.begin(), inside.end(), true);
    return 100.0 * std::count(covered.begin(), covered.end(), true) / points;
}

double Ground::coveragePercent(const std::vector<Disc>& discs) const {
    if (targets.empty()) return peco::coveragePercent(field, stepM, discs, inside);
    std::vector<bool> covered(targets.size());
    auto isWestOf = [](Point target, double x) { return target.x < x; };
    for (const auto& [centre, radiusM] : discs) {
        double reachM = radiusM + stepM;
        auto at = std::lower_bound(targets.begin(), targets.end(), centre.x - reachM, isWestOf);
        for (; at != targets.end() && at->x <= centre.x + reachM; ++at)
            if (within(*at, centre, radiusM)) covered[at - targets.begin()] = true;
    }
    return 100.0 * std::count(covered.begin(), covered.end(), true) / covered.size();
}

Perimeter::Perimeter(const Disc& own, const Rectangle& field) : own(own), gaps{{0, TURN}} {
    const auto& [x, y] = own.centre;
    double toSideM[] = {field.xMax - x, field.yMax - y, x - field.xMin, y - field.yMin};
    for (int side = 0; side < 4; side++)
        if (toSideM[side] < own.radiusM - TOLERANCE_M)
            remove(arcsAround(side * M_PI / 2,
                              std::acos(std::max(toSideM[side] / own.radiusM, -1.0))));
}

void Perimeter::cover(const Disc& other) { remove(arcsOf(other)); }

bool Perimeter::arcIsCovered(const Disc& other) const {
    for (const auto& [from, to] : arcsOf(other))
        for (const auto& [gapFrom, gapTo] : gaps)
            if (std::min(to, gapTo) - std::max(from, gapFrom) > SHORTEST_RAD) return false;
    return true;
}

std::vector<Perimeter::Arc> Perimeter::arcsOf(const Disc& other) const {
    double dx = other.centre.x - own.centre.x, dy = other.centre.y - own.centre.y;
    double distance = std::hypot(dx, dy), r = own.radiusM, s = other.radiusM;
    if (distance + r <= s + TOLERANCE_M) return {{0, TURN}};
    if (distance >= r + s - TOLERANCE_M || distance <= std::abs(r - s) + TOLERANCE_M) return {};
    double cosine = (distance * distance + (r * r - s * s)) / (2 * distance * r);
    return arcsAround(std::atan2(dy, dx), std::acos(std::clamp(cosine, -1.0, 1.0)));
}

void Perimeter::remove(const std::vector<Arc>& arcs) {
    for (const auto& [from, to] : arcs) {
        std::vector<Arc> left;
        for (const auto& [gapFrom, gapTo] : gaps) {
            if (gapFrom < from) left.emplace_back(gapFrom, std::min(gapTo, from));
            if (gapTo > to) left.emplace_back(std::max(gapFrom, to), gapTo);
        }
        gaps = std::move(left);
    }
}

}  // namespace peco
