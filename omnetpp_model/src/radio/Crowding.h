#pragma once

#include "contract/Scenario.h"

namespace peco {

// How many times longer than `usualS` an exchange takes, where so many nodes share the air that
// their leaders' packets would not get through. It is 1 for a protocol without leaders.
double crowdingFactor(const Scenario& scenario, double usualS);

}  // namespace peco
