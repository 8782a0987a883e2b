// See InetMedium.ned.
#include <inet/physicallayer/wireless/common/medium/MediumLimitCache.h>

namespace peco {

class OnceLimitCache : public inet::physicallayer::MediumLimitCache {
  public:
    void addRadio(const inet::physicallayer::IRadio* radio) override {
        radios.push_back(radio);
        if (isSetUp) updateLimits();
    }

  protected:
    // Every radio is added in the stage before this one, and a neighbour cache reads the limits
    // next.
    void initialize(int stage) override {
        MediumLimitCache::initialize(stage);
        if (stage != inet::INITSTAGE_PHYSICAL_LAYER_NEIGHBOR_CACHE) return;
        isSetUp = true;
        updateLimits();
    }

  private:
    bool isSetUp = false;
};

Define_Module(OnceLimitCache);

}  // namespace peco
