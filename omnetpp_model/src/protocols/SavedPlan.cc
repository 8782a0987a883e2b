// See Protocols.ned. peco_bridge/peers/mock/saved_plan.py is the same for the mock peer.
#include "protocols/Protocol.h"

namespace peco {

class SavedPlan : public Protocol {
  protected:
    void initialize() override {
        Protocol::initialize();
        CheckedParameters(*this).require(!scenario->savedPlan.empty(),
                                         "this protocol needs a 'planFile' with a period");
    }
    void begin() override {
        const auto& periods = scenario->savedPlan;
        if (period > static_cast<int>(periods.size())) return settle(false);
        const std::vector<int>& active = periods[period - 1];
        settle(std::binary_search(active.begin(), active.end(), id()));
    }
    void hear(const Packet& packet) override { reject(packet); }
};

Define_Module(SavedPlan);

}  // namespace peco
