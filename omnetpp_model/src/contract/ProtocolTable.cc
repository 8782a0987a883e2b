#include "contract/ProtocolTable.h"

#include <omnetpp.h>

#include <cstdlib>

using namespace omnetpp;

namespace peco {
namespace {

using Row = ProtocolRow;

constexpr Row PROTOCOLS[] = {
    {"peco", "LeaderProtocol", Row::HAS_LEADERS | Row::TAKES_LEVEL | Row::TAKES_HORIZON},
    {"dilco", "LeaderProtocol", Row::HAS_LEADERS | Row::TAKES_LEVEL | Row::TAKES_HORIZON},
    {"gaf", "Gaf", Row::HAS_GAF_CELLS},
    {"desk", "Desk", 0},
    {"peco-coop", "CoopProtocol", Row::HAS_LEADERS | Row::TAKES_TURNS | Row::TAKES_TARGETS},
    {"peco-plan", "PlanFollower", Row::PLANS_AT_SINK | Row::TAKES_LEVEL | Row::TAKES_TARGETS},
    {"saved-plan", "SavedPlan", Row::TAKES_LEVEL | Row::TAKES_TARGETS},
};
// A scheduler of a user's own runs as PeCO's does.
constexpr Row PLUG_IN{nullptr, PROTOCOLS[0].module, PROTOCOLS[0].traits | Row::TAKES_TARGETS};

// PecoNetwork.ned reads the table through these.
cValue moduleOf(cComponent*, cValue arguments[], int) {
    return protocolNamed(arguments[0].stdstringValue()).module;
}

cValue plansAtSink(cComponent*, cValue arguments[], int) {
    return protocolNamed(arguments[0].stdstringValue()).has(Row::PLANS_AT_SINK);
}

// `peco-bridge launch` lists the node programs that its service offers, with a space after each.
cValue isProgram(cComponent*, cValue arguments[], int) {
    const char* listed = std::getenv("PECO_BRIDGE_PROGRAMS");
    std::string names = " " + std::string(listed ? listed : "");
    return names.find(" " + arguments[0].stdstringValue() + " ") != std::string::npos;
}

}  // namespace

const ProtocolRow PROGRAM_ROW{nullptr, "ProgramProtocol", Row::TAKES_LEVEL | Row::TAKES_TARGETS};

Define_NED_Function(isProgram, "bool pecoIsProgram(string protocol)");
Define_NED_Function(moduleOf, "string pecoModuleOf(string protocol)");
Define_NED_Function(plansAtSink, "bool pecoPlansAtSink(string protocol)");

const ProtocolRow& protocolNamed(const std::string& name) {
    for (const Row& row : PROTOCOLS)
        if (opp_strlower(name.c_str()) == row.name) return row;
    return PLUG_IN;
}

}  // namespace peco
