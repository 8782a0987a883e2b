#pragma once

#include <omnetpp.h>

#include <optional>
#include <string>
#include <vector>

#include "contract/Precision.h"
#include "contract/ProtocolTable.h"
#include "core/Coverage.h"
#include "core/Geometry.h"
#include "core/Sensor.h"
#include "peco.pb.h"

namespace peco {

inline omnetpp::simtime_t seconds(double value) {
    return omnetpp::SimTime(nano(value), omnetpp::SIMTIME_NS);
}

// Reads a module's parameters. An impossible value stops the run, with the parameter's name.
class CheckedParameters {
  public:
    explicit CheckedParameters(omnetpp::cComponent& owner) : owner(owner) {}

    double number(const char* name, double least, double most) const;
    int whole(const char* name, int least, int most) const;
    std::string choice(const char* name, std::initializer_list<const char*> allowed) const;
    void require(bool holds, const char* rule) const;

  private:
    omnetpp::cComponent& owner;
};

// The parameters of PecoNetwork.ned that the modules share, read and checked once.
struct Scenario {
    Scenario() = default;
    explicit Scenario(omnetpp::cModule& network);

    std::string protocol;
    const ProtocolRow* traits = &protocolNamed(protocol);
    std::string params;  // the protocol's own parameters, as a JSON object; empty if there are none
    uint32_t seed = 0;
    int nodeCount = 0;
    Partition subregions;
    double radioRangeM = 0;
    double gridStepM = 0;
    Ground ground;
    std::optional<v1::Ground> toldGround;     // for requests. None is the whole field
    std::vector<std::vector<int>> savedPlan;  // each period's active nodes, rising
    int maxPeriods = 0;
    int horizon = 1;
    v1::Settings settings;  // sent with each request

    int coopSweeps = 0;
    int coopReach = 0;
    double coopSlotS = 0;
    double gafCellFactor = 1;
    double deskWindowS = 0;
    double deskDelayShare = 0;  // the random part of a wait is below this share of the window

    Nanojoules threshold = 0;
    double periodS = 0;
    double activeMw = 0;
    double listeningMw = 0;
    double computationMw = 0;
    double sleepMw = 0;
    double bitEnergyMj = 0;
    int infoBits = 0;
    int activeSleepBits = 0;
    bool measuredComputation = false;
    double timeFactor = 0;
    double maxComputationS = 0;
    double deadlineS = 0;

    bool linksAreMeasured = false;  // then radioRangeM does not say who hears whom
    double loss = 0;
    bool energyByRadioState = false;
    int tries = 1;

    std::optional<Point> sink;
    int readingBits = 0;
    bool mergesReadings = false;
    double collectionWindowS = 0;

    Precision precision;  // the network sets it, once the nodes are deployed

    const Rectangle& field() const { return subregions.field; }
    bool has(ProtocolRow::Trait trait) const { return traits->has(trait); }
    // What each node is given. A node draws its own, which are `Node::powers`.
    Powers powers() const { return {activeMw, listeningMw, computationMw, sleepMw}; }
    int sinkId() const { return nodeCount; }
    // peco-plan's two windows.
    omnetpp::simtime_t rollCallTime() const { return seconds(2 * collectionWindowS); }
    omnetpp::simtime_t ordersTime() const { return seconds(collectionWindowS / 5); }
    // Cells so small that each node reaches every node of the cells beside its own.
    Partition oneHopCells() const {
        return Partition::withSideAtMost(field(), radioRangeM / std::sqrt(5));
    }
    Partition gafCells() const {
        return Partition::withSideAtMost(field(), gafCellFactor * radioRangeM / std::sqrt(5));
    }
};

}  // namespace peco
