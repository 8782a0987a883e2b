#include "world/Network.h"

#include <iostream>

#include "bridge/Bridge.h"
#include "contract/SiteFiles.h"
#include "contract/Streams.h"
#include "node/SensorNode.h"
#include "observer/Observer.h"
#include "radio/Medium.h"

using namespace omnetpp;

namespace peco {

Define_Module(Network);

namespace {
constexpr double FIELD_PIXELS = 800;
constexpr Point MARGIN_PIXELS{90, 170};
}  // namespace

void Network::initialize() {
    if (SimTime::getScaleExp() != -9)
        throw cRuntimeError("set simtime-resolution = ns: the default range ends after 106 days");
    if (getEnvir()->getNumRNGs() != STREAM_COUNT)
        throw cRuntimeError("set num-rngs = %d: each concern has a stream of its own",
                            STREAM_COUNT);
    settled = Scenario(*this);
    deployed = deploy(*this, settled.field());
    settled.precision =
        Precision(deployed, settled.subregions, settled.radioRangeM, settled.infoBits);
    if (settled.linksAreMeasured)
        settled.precision.beaconX.bits = settled.precision.beaconY.bits = 0;
    warnOfProportions();
    equipModules();
    if (hasGUI()) drawSubregions();
}

// No module asks the network for anything. Each is given what it may know.
void Network::equipModules() {
    std::vector<const Node*> nodes;
    std::vector<Point> positions;
    for (const Site& site : deployed) {
        int id = nodes.size();
        auto& node = part<SensorNode>("node", id);
        node.deploy({id, site, &settled, &part<Bridge>("bridge"), settled.powers()});
        if (hasGUI()) node.drawAt(toPixels(site.disc.centre), toPixels(site.disc.radiusM));
        nodes.push_back(&node);
        positions.push_back(site.disc.centre);
    }
    if (settled.sink) {
        auto reaches = [this](Point p) { return within(p, *settled.sink, settled.radioRangeM); };
        CheckedParameters(*this).require(
            settled.linksAreMeasured || std::any_of(positions.begin(), positions.end(), reaches),
            "no node is within 'radioRange' of 'sinkX' and 'sinkY'");
        auto& sink = part<SensorNode>("sink");
        sink.deploy({settled.sinkId(),
                     {{*settled.sink}},
                     &settled,
                     &part<Bridge>("bridge"),
                     settled.powers()});
        if (hasGUI()) sink.drawAt(toPixels(*settled.sink), 0);
        positions.push_back(*settled.sink);
    }
    auto& medium = part<Medium>("medium");
    medium.spreadOver(positions, settled);
    if (settled.linksAreMeasured)
        medium.measure(readLinks(*this, positions.size()),
                       CheckedParameters(*this).number("minLink", 1e-9, 1));
    part<Observer>("observer").watch(nodes, medium.index());
}

// These go to stderr and not to EV_WARN, which Cmdenv's express mode hides.
void Network::warnOfProportions() const {
    std::vector<double> rangesM;
    for (const Site& site : deployed) rangesM.push_back(site.disc.radiusM);
    std::sort(rangesM.begin(), rangesM.end());
    double typicalM = rangesM[rangesM.size() / 2];
    if (!settled.linksAreMeasured && settled.radioRangeM < 2 * rangesM.back())
        std::cerr << "warning: radioRange is below twice the sensing range, so coverage does not "
                     "imply connectivity\n";
    if (settled.gridStepM > typicalM / 2)
        std::cerr << "warning: gridStep is over half the sensing range, so the coverage ratio "
                     "will be far off\n";
    if (!settled.has(ProtocolRow::HAS_LEADERS)) return;
    Rectangle cell = Block{settled.subregions, 0}.area();
    bool isCut = settled.subregions.columns * settled.subregions.rows > 1;
    if (isCut && std::max(cell.width(), cell.height()) < typicalM)
        std::cerr << "warning: subregionColumns and subregionRows make cells smaller than the "
                     "sensing range, so leaders will cover the same ground many times\n";
}

double Network::toPixels(double lengthM) const {
    const Rectangle& field = settled.field();
    return lengthM * FIELD_PIXELS / std::max({field.width(), field.height(), 1.0});
}

Point Network::toPixels(Point p) const {
    const Rectangle& field = settled.field();
    return {MARGIN_PIXELS.x + toPixels(p.x - field.xMin),
            MARGIN_PIXELS.y + toPixels(field.yMax - p.y)};
}

void Network::drawSubregions() {
    const Partition& subregions = settled.subregions;
    for (int cell = 0; cell < subregions.columns * subregions.rows; cell++) {
        Rectangle area = Block{subregions, cell}.area();
        Point corner = toPixels(Point{area.xMin, area.yMax});
        auto* figure = new cRectangleFigure("subregion");
        figure->setBounds({corner.x, corner.y, toPixels(area.width()), toPixels(area.height())});
        figure->setLineColor(cFigure::GREY);
        getCanvas()->addFigure(figure);
    }
    Point end = toPixels(Point{settled.field().xMax, settled.field().yMin});
    getDisplayString().setTagArg("bgb", 0, static_cast<long>(end.x + MARGIN_PIXELS.x));
    getDisplayString().setTagArg("bgb", 1, static_cast<long>(end.y + MARGIN_PIXELS.x));
    getDisplayString().setTagArg("bgb", 2, "white");
}

}  // namespace peco
