#include "observer/Deliveries.h"

namespace peco {

std::map<int, Deliveries::Arrival> Deliveries::arrivalsAt(int sink) const {
    // A packet takes in readings only before it leaves, so going backwards its fate is known first.
    std::map<Bundle, Arrival> fates;
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
        Arrival arrival{step->time, 1, step->into.node};
        if (step->into.node != sink) {
            auto onward = fates.find(step->into);
            if (onward == fates.end()) continue;
            arrival.time = onward->second.time;
            arrival.hops += onward->second.hops;
        }
        auto [fate, isNew] = fates.try_emplace(step->from, arrival);
        if (arrival.time <= fate->second.time) fate->second = arrival;
    }
    std::map<int, Arrival> arrivals;
    for (const auto& [bundle, arrival] : fates)
        if (bundle.label == bundle.node) arrivals[bundle.node] = arrival;
    return arrivals;
}

}  // namespace peco
