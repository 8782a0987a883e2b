#include "contract/Scenario.h"

#include <algorithm>

#include "contract/SiteFiles.h"

using namespace omnetpp;

namespace peco {

double CheckedParameters::number(const char* name, double least, double most) const {
    double value = owner.par(name).doubleValue();
    if (!(least <= value && value <= most))
        throw cRuntimeError("parameter '%s' must be between %g and %g, not %g", name, least, most,
                            value);
    return value;
}

int CheckedParameters::whole(const char* name, int least, int most) const {
    long value = owner.par(name).intValue();
    if (value < least || value > most)
        throw cRuntimeError("parameter '%s' must be between %d and %d, not %ld", name, least, most,
                            value);
    return value;
}

std::string CheckedParameters::choice(const char* name,
                                      std::initializer_list<const char*> allowed) const {
    std::string value = owner.par(name).stdstringValue(), listed;
    for (const char* option : allowed) {
        if (opp_strlower(value.c_str()) == option) return option;
        listed += (listed.empty() ? "" : ", ") + std::string(option);
    }
    throw cRuntimeError("parameter '%s' must be one of %s, not '%s'", name, listed.c_str(),
                        value.c_str());
}

void CheckedParameters::require(bool holds, const char* rule) const {
    if (!holds) throw cRuntimeError("impossible parameters: %s", rule);
}

namespace {

// The same as in peco_bridge/limits.py.
constexpr double LENGTH_M = 1e8, ENERGY_J = 1e9, WEIGHT = 1e6, AMOUNT = 1e6, DAY_S = 86400;

void readZones(cModule& network, v1::Settings& settings) {
    auto* zones = check_and_cast<cValueArray*>(network.par("zones").objectValue());
    for (int i = 0; i < zones->size(); i++) {
        auto* given = check_and_cast<cValueMap*>(zones->get(i).objectValue());
        auto value = [&](const char* key) {
            if (!given->containsKey(key))
                throw cRuntimeError("parameter 'zones': an entry has no '%s'", key);
            return given->get(key).doubleValue();
        };
        v1::Zone& zone = *settings.add_zones();
        zone.mutable_area()->set_x_min(value("x_min"));
        zone.mutable_area()->set_y_min(value("y_min"));
        zone.mutable_area()->set_x_max(value("x_max"));
        zone.mutable_area()->set_y_max(value("y_max"));
        zone.set_alpha(value("alpha"));
        zone.set_beta(value("beta"));
    }
}

std::string readParams(cModule& network) {
    auto quoted = [](const std::string& text) { return cValue(text).str(); };
    std::string json;
    auto* given = check_and_cast<cValueMap*>(network.par("params").objectValue());
    for (const auto& [name, value] : given->getFields()) {
        bool isNumber = value.getType() == cValue::DOUBLE;
        json += (json.empty() ? "" : ", ") + quoted(name) + ": ";
        json += isNumber ? opp_stringf("%.17g", value.doubleValue()) : value.str();
    }
    return json.empty() ? "" : "{" + json + "}";
}

void readSink(cModule& network, Scenario& scenario) {
    CheckedParameters given(network);
    const Rectangle& field = scenario.field();
    Point place{given.number("sinkX", -LENGTH_M, LENGTH_M),
                given.number("sinkY", -LENGTH_M, LENGTH_M)};
    if (!network.par("hasSink").boolValue()) {
        Point centre{(field.xMin + field.xMax) / 2, (field.yMin + field.yMax) / 2};
        return given.require(within(place, centre, 0), "'sinkX' and 'sinkY' need hasSink = true");
    }
    scenario.sink = place;
    scenario.readingBits = given.whole("readingLength", 1, 800);
    scenario.mergesReadings = given.choice("readings", {"merged", "forwarded"}) == "merged";
    scenario.collectionWindowS = given.number("collectionWindow", 1e-3, DAY_S);
    given.require(scenario.collectionWindowS < scenario.periodS / 2,
                  "'collectionWindow' must be less than half of 'period'");
}

v1::Settings readSettings(cModule& network, const Scenario& scenario) {
    CheckedParameters given(network);
    v1::Settings settings;
    settings.set_level(given.whole("level", 1, 64));
    settings.set_alpha(given.number("alpha", 0, WEIGHT));
    settings.set_beta(given.number("beta", 0, WEIGHT));
    readZones(network, settings);
    settings.set_arc_border(given.choice("arcBorder", {"field", "subregion", "none"}));
    settings.set_weighting(given.choice("weighting", {"interval", "set"}));
    settings.set_primary_points(given.whole("primaryPoints", 5, 13));
    given.require(settings.primary_points() == 5 || settings.primary_points() == 13,
                  "'primaryPoints' must be 5 or 13");
    settings.set_target_coverage_pct(given.number("targetCoverage", 0, 100));
    settings.set_expect_failures(given.number("expectFailures", 0, 0.5));
    settings.set_horizon(scenario.horizon);
    settings.set_threshold_j(network.par("threshold").doubleValue());
    settings.set_active_period_j(scenario.activeMw * scenario.periodS / 1000);
    settings.set_sleep_period_j(scenario.sleepMw * scenario.periodS / 1000);
    long memberBits = scenario.infoBits + scenario.activeSleepBits + scenario.horizon - 1;
    double waitingW = std::max(scenario.listeningMw, scenario.computationMw) / 1000;
    settings.set_member_j(memberBits * scenario.bitEnergyMj / 1000);
    settings.set_solve_w(waitingW * scenario.timeFactor);
    settings.set_longest_solve_j(waitingW * scenario.maxComputationS);
    settings.set_battery_j(given.number("maxEnergy", 0, ENERGY_J));
    settings.set_solve_limit_s(given.number("solveLimit", 0, 3600));
    return settings;
}

}  // namespace

Scenario::Scenario(cModule& network) {
    CheckedParameters given(network);
    protocol = network.par("protocol").stdstringValue();
    traits = network.par("isProgram") ? &PROGRAM_ROW : &protocolNamed(protocol);
    params = readParams(network);
    seed = std::atol(getEnvir()->getConfigEx()->getVariable(CFGVAR_SEEDSET));
    if (traits->name) protocol = traits->name;
    nodeCount = given.whole("numNodes", 1, 200000);
    Rectangle& field = subregions.field;
    field.xMin = given.number("fieldMinX", -LENGTH_M, LENGTH_M);
    field.yMin = given.number("fieldMinY", -LENGTH_M, LENGTH_M);
    field.xMax = given.number("fieldMaxX", field.xMin, LENGTH_M);
    field.yMax = given.number("fieldMaxY", field.yMin, LENGTH_M);
    given.number("sensingRange", 1e-3, LENGTH_M);  // first, since other defaults follow from it
    subregions.columns = given.whole("subregionColumns", 1, 1000000);
    subregions.rows = given.whole("subregionRows", 1, 1000000 / subregions.columns);
    radioRangeM = given.number("radioRange", 1e-3, LENGTH_M);
    gridStepM = given.number("gridStep", 1e-3, LENGTH_M);
    maxPeriods = given.whole("maxPeriods", 0, 100000);
    horizon = given.whole("horizon", 1, 24);

    coopSweeps = given.whole("coopSweeps", 1, 16);
    coopReach = given.whole("coopReach", 1, 8);
    coopSlotS = given.number("coopSlot", 1e-3, DAY_S);
    // Above sqrt(5/2), a cell's diagonal would be longer than the radio range.
    gafCellFactor = given.number("gafCellFactor", 0.1, 1.58);
    deskWindowS = given.number("deskWindow", 1e-3, DAY_S);
    bool delaysLong = given.choice("deskReading", {"short-delay", "long-delay"}) == "long-delay";
    deskDelayShare = delaysLong ? 1 : 0.001;

    threshold = nano(given.number("threshold", 1e-9, ENERGY_J));
    periodS = given.number("period", 1e-3, 31 * DAY_S);
    activeMw = given.number("activePower", 0, AMOUNT);
    listeningMw = given.number("listeningPower", 0, AMOUNT);
    computationMw = given.number("computationPower", 0, AMOUNT);
    sleepMw = given.number("sleepPower", 0, AMOUNT);
    bitEnergyMj = given.number("bitEnergy", 0, AMOUNT);
    infoBits = given.whole("infoLength", 1, 800);
    activeSleepBits = given.whole("activeSleepLength", 1, 800);
    measuredComputation = given.choice("computation", {"modelled", "measured"}) == "measured";
    timeFactor = given.number("timeFactor", 0, AMOUNT);
    maxComputationS = given.number("maxComputation", 1e-3, DAY_S);
    deadlineS = given.number("deadline", 1e-3, DAY_S);

    std::string channel = given.choice("channelType", {"ideal", "csma", "inet"});
    bool isReal = channel != "ideal";
    linksAreMeasured = !network.par("linksFile").stdstringValue().empty();
    given.require(!linksAreMeasured || channel != "inet",
                  "'linksFile' needs channelType = \"ideal\" or \"csma\"");
    loss = given.number("loss", 0, 1);
    energyByRadioState = given.choice("radioEnergy", {"per-bit", "cc2420"}) == "cc2420";
    tries = isReal ? given.whole("tries", 1, 16) : 1;
    readSink(network, *this);
    readGround(network, *this);
    savedPlan = readSavedPlan(network, nodeCount);
    settings = readSettings(network, *this);

    given.require(has(ProtocolRow::TAKES_HORIZON) || horizon == 1,
                  "this protocol needs a 'horizon' of 1");
    given.require(has(ProtocolRow::TAKES_LEVEL) || settings.level() == 1,
                  "this protocol needs a 'level' of 1");
    given.require(deadlineS < periodS / 2, "'deadline' must be less than half of 'period'");
    given.require(maxComputationS < deadlineS, "'maxComputation' must be less than 'deadline'");
    given.require(isReal || loss == 0, "'loss' needs channelType = \"csma\" or \"inet\"");
    given.require(isReal || !energyByRadioState,
                  "'radioEnergy' cc2420 needs channelType = \"csma\" or \"inet\"");
    given.require(given.number("shadowing", 0, 20) == 0 || channel == "inet",
                  "'shadowing' needs channelType = \"inet\"");
}

}  // namespace peco
