#include "contract/SiteFiles.h"

#include <fstream>
#include <sstream>

using namespace omnetpp;

namespace peco {

void readGround(cModule& network, Scenario& scenario) {
    CheckedParameters given(network);
    Ground& ground = scenario.ground = {scenario.field(), scenario.gridStepM, {}, {}};
    std::string path = network.par("groundFile").stdstringValue();
    std::ifstream file(path, std::ios::binary);
    v1::Ground message;
    if (!path.empty() && !(file && message.ParseFromIstream(&file)))
        throw cRuntimeError("parameter 'groundFile': %s is missing, or not a peco.v1.Ground",
                            path.c_str());
    for (int k = 0; k + 1 < message.targets_size(); k += 2)
        ground.targets.push_back({message.targets(k), message.targets(k + 1)});
    std::sort(ground.targets.begin(), ground.targets.end(),
              [](Point a, Point b) { return a.x < b.x; });
    given.require(ground.gridPoints() <= 5e7 || (!ground.targets.empty() && message.runs().empty()),
                  "'gridStep' gives more than 50,000,000 grid points");
    for (int k = 0; k < message.runs_size(); k++) {
        given.require(message.grid_step() == ground.stepM &&
                          ground.inside.size() + message.runs(k) <= ground.gridPoints(),
                      "'groundFile' is for another field or 'gridStep'");
        ground.inside.insert(ground.inside.end(), message.runs(k), k % 2 == 1);
    }
    if (!ground.inside.empty()) ground.inside.resize(ground.gridPoints());

    if (!scenario.has(ProtocolRow::TAKES_TARGETS)) message.clear_targets();
    if (message.runs_size() + message.targets_size() > 0) scenario.toldGround = std::move(message);
}

std::vector<std::vector<int>> readSavedPlan(cModule& network, int nodeCount) {
    std::string path = network.par("planFile").stdstringValue();
    std::ifstream file(path);
    if (!path.empty() && !file)
        throw cRuntimeError("parameter 'planFile': cannot read %s", path.c_str());
    std::vector<std::vector<int>> periods;
    for (std::string line; std::getline(file, line);) {
        std::vector<int>& active = periods.emplace_back();
        std::istringstream words(line);
        int node = 0;
        while (words >> node && 0 <= node && node < nodeCount) active.push_back(node);
        if (!words.eof() || node < 0 || node >= nodeCount)
            throw cRuntimeError("%s, line %zu: node indices below numNodes are expected",
                                path.c_str(), periods.size());
        std::sort(active.begin(), active.end());
    }
    return periods;
}

Links readLinks(cModule& network, int nodesAndSink) {
    std::string path = network.par("linksFile").stdstringValue();
    std::ifstream file(path);
    if (!file) throw cRuntimeError("parameter 'linksFile': cannot read %s", path.c_str());
    Links links(nodesAndSink);
    int number = 0;
    for (std::string line; number++, std::getline(file, line);) {
        std::istringstream words(line);
        if ((words >> std::ws).eof()) continue;
        int sender = -1, receiver = -1;
        double delivery = -1;
        words >> sender >> receiver >> delivery;
        if (!words || std::min(sender, receiver) < 0 ||
            std::max(sender, receiver) >= nodesAndSink || !(0 <= delivery && delivery <= 1))
            throw cRuntimeError("%s, line %d: two indices below %d and a share of 1 are expected",
                                path.c_str(), number, nodesAndSink);
        if (sender != receiver && delivery > 0) links.set(sender, receiver, delivery);
    }
    return links;
}

}  // namespace peco
