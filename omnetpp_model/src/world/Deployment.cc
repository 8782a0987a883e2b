#include "world/Deployment.h"

#include <cstdio>
#include <fstream>

#include "contract/Scenario.h"
#include "contract/Streams.h"

using namespace omnetpp;

namespace peco {
namespace {

// Moves (u, v) from the unit square into the k-th of `count` nearly square cells.
Point intoLatticeCell(Point p, long k, long count, const Rectangle& field) {
    double aspect = field.width() > 0 ? field.height() / field.width() : count;
    long rows = std::clamp<double>(std::floor(std::sqrt(count * aspect) + 0.5), 1, count);
    long row = k * rows / count;
    long first = (row * count + rows - 1) / rows, after = ((row + 1) * count + rows - 1) / rows;
    return {(k - first + p.x) / (after - first), (row + p.y) / rows};
}

std::vector<Site> generate(cModule& network, int count, const Rectangle& field) {
    CheckedParameters given(network);
    bool jittered = given.choice("placement", {"uniform", "jittered-grid"}) == "jittered-grid";
    double rangeM = network.par("sensingRange"), maxJ = network.par("maxEnergy");
    double spreadM = given.number("sensingSpread", 0, rangeM - 1e-3);
    double minJ = given.number("minEnergy", 0, maxJ);
    auto draw = [&](Stream stream, double low, double high) {
        return low + network.getRNG(stream)->doubleRand() * (high - low);
    };
    std::vector<Site> sites(count);
    for (int k = 0; k < count; k++) {
        Point p{draw(STREAM_X, 0, 1), draw(STREAM_Y, 0, 1)};
        if (jittered) p = intoLatticeCell(p, k, count, field);
        sites[k].disc.centre = {field.xMin + p.x * field.width(),
                                field.yMin + p.y * field.height()};
        sites[k].disc.radiusM = draw(STREAM_RANGE, rangeM - spreadM, rangeM + spreadM);
        sites[k].energyJ = draw(STREAM_ENERGY, minJ, maxJ);
    }
    return sites;
}

std::vector<Site> read(const std::string& path, size_t count) {
    std::ifstream file(path);
    std::string line;
    if (!std::getline(file, line) || line.rfind("x,y,energy,range", 0) != 0)
        throw cRuntimeError(
            "parameter 'deploymentFile': %s is missing, or does not start with x,y,energy,range",
            path.c_str());
    std::vector<Site> sites;
    for (int number = 2; std::getline(file, line); number++) {
        if (line.find_first_not_of(" \t\r") == std::string::npos) continue;
        auto& [disc, energyJ] = sites.emplace_back();
        char extra;
        if (std::sscanf(line.c_str(), "%lf ,%lf ,%lf ,%lf %c", &disc.centre.x, &disc.centre.y,
                        &energyJ, &disc.radiusM, &extra) != 4)
            throw cRuntimeError("%s, line %d: four numbers are expected", path.c_str(), number);
    }
    if (sites.size() != count)
        throw cRuntimeError("parameter 'numNodes' is %zu, but %s has %zu nodes", count,
                            path.c_str(), sites.size());
    return sites;
}

}  // namespace

std::vector<Site> deploy(cModule& network, const Rectangle& field) {
    int count = network.par("numNodes");
    std::string path = network.par("deploymentFile").stdstringValue();
    auto sites = path.empty() ? generate(network, count, field) : read(path, count);
    for (int k = 0; k < count; k++) {
        cModule* node = network.getSubmodule("node", k);
        auto& [disc, energyJ] = sites[k];
        auto settle = [&](const char* name, double& value, double least, double most) {
            if (double own = node->par(name); !std::isnan(own)) value = own;
            if (!(least - TOLERANCE_M <= value && value <= most + TOLERANCE_M))
                throw cRuntimeError("parameter '%s' of node %d must be between %g and %g, not %g",
                                    name, k, least, most, value);
        };
        settle("x", disc.centre.x, field.xMin, field.xMax);
        settle("y", disc.centre.y, field.yMin, field.yMax);
        settle("range", disc.radiusM, 1e-3, 1e8);
        settle("initialEnergy", energyJ, 0, 1e9);
    }
    return sites;
}

}  // namespace peco
