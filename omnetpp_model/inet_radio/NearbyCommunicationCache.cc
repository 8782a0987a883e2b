// See InetMedium.ned.
#include <inet/physicallayer/wireless/common/communicationcache/MapCommunicationCache.h>
#include <inet/physicallayer/wireless/common/contract/packetlevel/IRadioMedium.h>

#include <unordered_map>

using namespace omnetpp;
using inet::physicallayer::IRadio;
using inet::physicallayer::ITransmission;

namespace peco {

class NearbyCommunicationCache : public inet::physicallayer::MapCommunicationCache {
  public:
    void addTransmission(const ITransmission* transmission) override;
    void mapRadios(std::function<void(const IRadio*)> visit) const override;
    void removeNonInterferingTransmissions(
        std::function<void(const ITransmission*)> beforeRemoval) override;

  protected:
    void initialize() override;

  private:
    using Radios = std::vector<const IRadio*>;

    Radios radiosNear(const IRadio* transmitter) const;

    std::unordered_map<int, Radios> near;  // by transmitter. Nodes do not move.
    Radios audience;                       // of the newest transmission
};

Define_Module(NearbyCommunicationCache);

// These make the medium look up a frame at radios that this cache has not shown it.
void NearbyCommunicationCache::initialize() {
    cModule* medium = getParentModule();
    bool looksFurther = medium->getSubmodule("neighborCache");
    for (const char* filter : {"radioModeFilter", "listeningFilter", "macAddressFilter"})
        looksFurther |= medium->par(filter).boolValue();
    if (looksFurther)
        throw cRuntimeError(
            "a neighborCache, radioModeFilter, listeningFilter or macAddressFilter needs "
            "*.radioMedium.communicationCache.typename = \"VectorCommunicationCache\"");
}

auto NearbyCommunicationCache::radiosNear(const IRadio* transmitter) const -> Radios {
    auto place = [](const IRadio* radio) {
        return radio->getAntenna()->getMobility()->getCurrentPosition();
    };
    double rangeM =
        transmitter->getMedium()->getMediumLimitCache()->getMaxInterferenceRange().get();
    Radios found;
    MapCommunicationCache::mapRadios([&, from = place(transmitter)](const IRadio* radio) {
        if (std::isnan(rangeM) || from.distance(place(radio)) <= rangeM) found.push_back(radio);
    });
    return found;
}

// The medium adds a transmission, and at once goes through the radios for it.
void NearbyCommunicationCache::addTransmission(const ITransmission* transmission) {
    MapCommunicationCache::addTransmission(transmission);
    auto [entry, isNew] = near.try_emplace(transmission->getTransmitterId());
    if (isNew) entry->second = radiosNear(getRadio(entry->first));
    audience.clear();
    for (const IRadio* radio : entry->second)
        if (radio->getRadioMode() != IRadio::RADIO_MODE_SLEEP) audience.push_back(radio);
}

void NearbyCommunicationCache::mapRadios(std::function<void(const IRadio*)> visit) const {
    for (const IRadio* radio : audience) visit(radio);
}

// The base class would look through all radios for each transmission.
void NearbyCommunicationCache::removeNonInterferingTransmissions(
    std::function<void(const ITransmission*)> beforeRemoval) {
    std::vector<const ITransmission*> over;
    for (const auto& [id, entry] : transmissionCache)
        if (entry.interferenceEndTime <= simTime()) over.push_back(entry.transmission);
    for (const ITransmission* transmission : over) {
        beforeRemoval(transmission);
        removeTransmission(transmission);
    }
}

}  // namespace peco
