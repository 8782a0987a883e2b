// See SinkNode.ned.
#include <omnetpp.h>

#include <limits>

#include "contract/Battery.h"

namespace peco {

class Mains : public omnetpp::cSimpleModule, public Battery {
  public:
    void setDraw(Consumer, Account, double) override {}
    void payForBits(long) override {}
    Nanojoules residual() override { return std::numeric_limits<Nanojoules>::max(); }
    const Accounts& spent() override { return nothing; }

  private:
    Accounts nothing{};
};

Define_Module(Mains);

}  // namespace peco
