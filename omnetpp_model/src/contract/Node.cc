#include "contract/Node.h"

using namespace omnetpp;

namespace peco {

std::ostream& operator<<(std::ostream& out, State state) {
    static constexpr std::array NAMES{"COMMUNICATION", "LISTENING", "COMPUTATION",
                                      "ACTIVE",        "SLEEP",     "OFF"};
    return out << NAMES[static_cast<size_t>(state)];
}

Node& Node::of(const cModule& part) {
    for (cModule* module = part.getParentModule(); module; module = module->getParentModule())
        if (auto* node = dynamic_cast<Node*>(module)) return *node;
    throw cRuntimeError("%s must be inside a SensorNode", part.getFullPath().c_str());
}

}  // namespace peco
