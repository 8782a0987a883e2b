// See InetRadio.ned.
#include <inet/mobility/base/StationaryMobilityBase.h>

#include "contract/Node.h"

namespace peco {

class SiteMobility : public inet::StationaryMobilityBase {
    void setInitialPosition() override {
        Point position = Node::of(*this).position();
        lastPosition = inet::Coord(position.x, position.y);
    }
};

Define_Module(SiteMobility);

}  // namespace peco
