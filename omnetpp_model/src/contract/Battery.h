#pragma once

#include <array>

#include "core/Sensor.h"

namespace peco {

enum class Account { COMMUNICATION, LISTENING, COMPUTATION, ACTIVE, SLEEP };
constexpr std::array ACCOUNT_NAMES{"communication", "listening", "computation", "active", "sleep"};
using Accounts = std::array<Nanojoules, ACCOUNT_NAMES.size()>;

// What a node, its protocol and its radio ask of the module that IBattery stands for.
class Battery {
  public:
    enum Consumer { NODE, RADIO, WINDOW };  // WINDOW: listening while the node senses

    virtual ~Battery() = default;

    // The consumer draws this power from now until it sets another.
    virtual void setDraw(Consumer consumer, Account account, double powerMw) = 0;
    // The paper's rule for sending and receiving. It is void when the radio pays by its state.
    virtual void payForBits(long bits) = 0;

    virtual Nanojoules residual() = 0;
    virtual const Accounts& spent() = 0;
};

}  // namespace peco
