#pragma once

#include <array>

#include "core/Sensor.h"
#include "node/Timers.h"

namespace peco {

enum class Account { COMMUNICATION, LISTENING, COMPUTATION, ACTIVE, SLEEP };
constexpr std::array ACCOUNT_NAMES{"communication", "listening", "computation", "active", "sleep"};
using Accounts = std::array<Nanojoules, ACCOUNT_NAMES.size()>;

// See Battery.ned.
class Battery : public TimedModule {
  public:
    enum Consumer { NODE, RADIO };

    void setDraw(Consumer consumer, Account account, double powerMw);
    // The paper's rule for sending and receiving. It is void when the radio pays by its state.
    void payForBits(long bits);

    Nanojoules residual();
    const Accounts& spent();

  protected:
    void initialize() override;

  private:
    struct Draw {
        Account account = Account::SLEEP;
        double powerMw = 0;
    };

    void settle();
    void spend(Account account, double nanojoules);
    void watchForEmpty();

    Nanojoules left = 0;
    Accounts accounts{};
    std::array<Draw, 2> draws;
    omnetpp::simtime_t settledAt;
    double bitNanojoules = 0;
    double periodS = 0;
};

}  // namespace peco
