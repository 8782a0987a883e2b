// The model's geometry as the wire's messages.
#pragma once

#include "core/Geometry.h"
#include "peco.pb.h"

namespace peco {

inline void toWire(Point point, v1::Point* message) {
    message->set_x(point.x);
    message->set_y(point.y);
}

inline void toWire(const Rectangle& area, v1::Rectangle* message) {
    message->set_x_min(area.xMin);
    message->set_y_min(area.yMin);
    message->set_x_max(area.xMax);
    message->set_y_max(area.yMax);
}

inline void toWire(int id, const Disc& disc, v1::Sensor* message) {
    message->set_id(id);
    message->set_x(disc.centre.x);
    message->set_y(disc.centre.y);
    message->set_range(disc.radiusM);
}

}  // namespace peco
