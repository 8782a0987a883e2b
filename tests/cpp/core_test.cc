#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include <random>
#include <set>

#include "core/BitCoder.h"
#include "core/Coverage.h"
#include "core/Sensor.h"
#include "core/SpatialIndex.h"

using namespace peco;
using Indices = std::vector<int>;

static const Rectangle FIELD{0, 0, 50, 25};

TEST_CASE("a leader has most neighbours, then most energy, then the largest index") {
    Sensors sensors{{1, {1, {}, 900, 3}}, {2, {2, {}, 500, 4}}};
    CHECK(electLeader(sensors) == 2);
    sensors[0] = {0, {}, 501, 4};
    CHECK(electLeader(sensors) == 0);
    sensors[3] = {3, {}, 501, 4};
    CHECK(electLeader(sensors) == 3);
}

TEST_CASE("a point on a border belongs to the later cell, and the far edge to the last") {
    Partition cells{FIELD, 4, 4};
    CHECK(cells.cellOf({12.5, 0}) == 1);
    CHECK(cells.cellOf({0, 6.25}) == 4);
    CHECK(cells.cellOf({50, 25}) == 15);
    CHECK(Block{cells, 0, 1}.area().xMax == 25);
}

TEST_CASE("the spatial index finds what a scan finds") {
    std::mt19937 random(1);
    std::uniform_real_distribution<> unit;
    std::vector<Point> points(300);
    for (Point& p : points) p = {50 * unit(random), 25 * unit(random)};
    SpatialIndex index(points, FIELD, 4);
    for (int k = 0; k < 300; k++) {
        Block block{{FIELD, 5, 3}, k % 15, k % 2};
        Indices near, inside;
        for (int j = 0; j < 300; j++) {
            if (j != k && std::hypot(points[j].x - points[k].x, points[j].y - points[k].y) <= 4)
                near.push_back(j);
            if (block.contains(points[j])) inside.push_back(j);
        }
        CHECK(index.inRangeOf(k) == near);
        CHECK(index.inside(block) == inside);
    }
}

TEST_CASE("hops join nodes only over those that take part") {
    SpatialIndex line({{0, 0}, {10, 0}, {20, 0}, {30.1, 0}}, FIELD, 10);
    CHECK(line.reachedFrom(0, {0, 1, 2, 3}) == Indices{1, 2});
    CHECK(line.reachedFrom(0, {0, 2}).empty());
    CHECK(line.connected({true, true, true, false}));
    CHECK_FALSE(line.connected({true, false, true, false}));
    CHECK_FALSE(line.connected({false, false, false, false}));
}

TEST_CASE("a closed disc of radius 5 holds 81 grid points, and 26 in a corner") {
    CHECK(coveragePercent(FIELD, 1, {{{20, 10}, 5}}) == doctest::Approx(8100.0 / 1326));
    CHECK(coveragePercent(FIELD, 1, {{{50, 25}, 5}}) == doctest::Approx(2600.0 / 1326));
}

TEST_CASE("an arc is covered by other discs, or by lying outside the field") {
    Perimeter perimeter({{20, 10}, 5}, FIELD);
    Disc east{{28, 10}, 5};
    perimeter.cover({{24, 13}, 5});
    CHECK_FALSE(perimeter.arcIsCovered(east));
    perimeter.cover({{24, 7}, 5});
    CHECK(perimeter.arcIsCovered(east));
    CHECK(Perimeter({{49, 10}, 5}, FIELD).arcIsCovered({{57, 10}, 5}));
}

TEST_CASE("what is packed is unpacked, from the bits alone") {
    const Scale scale{-5, 45, 10};
    BitCoder packer;
    packer.whole(5, 3);
    for (int number : {0, 1, 2, 3, 1000000}) packer.count(number);
    packer.scaled(12.34, scale);
    packer.exact(0.1);
    packer.each(std::set<int>{3, 9}, [&](int id) -> int { return packer.whole(id, 4); });
    CHECK(packer.packed().size() == 3 + (1 + 3 + 3 + 5 + 39) + 10 + 64 + (3 + 2 * 4));

    BitCoder unpacker(packer.packed());
    CHECK(unpacker.whole(0, 3) == 5);
    for (int number : {0, 1, 2, 3, 1000000}) CHECK(unpacker.count(7) == number);
    CHECK(unpacker.scaled(0, scale) == doctest::Approx(-5 + 355 * 50.0 / 1023));
    CHECK(unpacker.exact(0) == 0.1);
    auto ids = unpacker.each(std::set<int>{}, [&](int id) -> int { return unpacker.whole(id, 4); });
    CHECK(ids == std::set<int>{3, 9});
    CHECK_THROWS_AS(unpacker.flag(false), std::out_of_range);
    CHECK_THROWS_AS(packer.whole(8, 3), std::out_of_range);
}
