// See InetMedium.ned.
#include <inet/physicallayer/wireless/common/communicationcache/MapCommunicationCache.h>
#include <inet/physicallayer/wireless/common/contract/packetlevel/IRadioMedium.h>

#include <unordered_map>

using namespace omnetpp;
using inet::physicallayer::IArrival;
using inet::physicallayer::IRadio;
using inet::physicallayer::ITransmission;

namespace peco {

class NearbyCommunicationCache : public inet::physicallayer::MapCommunicationCache {
  public:
    void addTransmission(const ITransmission* transmission) override;
    void mapRadios(std::function<void(const IRadio*)> visit) const override;
    void removeNonInterferingTransmissions(
        std::function<void(const ITransmission*)> beforeRemoval) override;

    // `recent` takes the place of INET's tree of intervals for each radio.
    void setCachedInterval(const IRadio*, const ITransmission*,
                           const inet::IntervalTree::Interval* interval) override {
        delete interval;
    }
    std::vector<const ITransmission*>* computeInterferingTransmissions(const IRadio* radio,
                                                                       simtime_t start,
                                                                       simtime_t end) override;
    const IArrival* getCachedArrival(const IRadio* radio,
                                     const ITransmission* transmission) override;

  protected:
    void initialize() override;

  private:
    using Radios = std::vector<const IRadio*>;

    struct Recent {
        simtime_t start, end;  // wide enough for its arrival anywhere in range
        inet::Coord place;
        int transmitterId;
        const ITransmission* transmission;
    };

    Radios radiosNear(const IRadio* transmitter);

    std::vector<std::pair<const IRadio*, inet::Coord>> places;
    std::unordered_map<int, Radios> near;  // by transmitter. Nodes do not move.
    Radios audience;                       // of the newest transmission
    std::vector<Recent> recent;
    double interferenceRangeM = 0;
};

Define_Module(NearbyCommunicationCache);

static inet::Coord placeOf(const IRadio* radio) {
    return radio->getAntenna()->getMobility()->getCurrentPosition();
}

void NearbyCommunicationCache::initialize() {
    cModule* medium = getParentModule();
    bool looksFurther = medium->getSubmodule("neighborCache") ||
                        medium->par("rangeFilter").stdstringValue() != "communicationRange";
    for (const char* filter : {"radioModeFilter", "listeningFilter", "macAddressFilter"})
        looksFurther |= medium->par(filter).boolValue();
    if (looksFurther)
        throw cRuntimeError(
            "a neighborCache, or any filter but rangeFilter = \"communicationRange\", needs "
            "*.radioMedium.communicationCache.typename = \"VectorCommunicationCache\"");
}

auto NearbyCommunicationCache::radiosNear(const IRadio* transmitter) -> Radios {
    double rangeM =
        transmitter->getMedium()->getMediumLimitCache()->getMaxCommunicationRange().get();
    if (places.empty())  // asking each radio anew for each transmitter would be slow
        MapCommunicationCache::mapRadios(
            [this](const IRadio* radio) { places.emplace_back(radio, placeOf(radio)); });
    Radios found;
    inet::Coord from = placeOf(transmitter);
    for (const auto& [radio, place] : places)
        if (!(from.distance(place) > rangeM)) found.push_back(radio);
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

    auto* medium = transmission->getMedium();
    interferenceRangeM = medium->getMediumLimitCache()->getMaxInterferenceRange().get();
    double travelS = interferenceRangeM / medium->getPropagation()->getPropagationSpeed().get();
    recent.push_back({transmission->getStartTime(),
                      transmission->getEndTime() + (std::isnan(travelS) ? 1 : travelS + 1e-9),
                      transmission->getStartPosition(), entry->first, transmission});
}

void NearbyCommunicationCache::mapRadios(std::function<void(const IRadio*)> visit) const {
    for (const IRadio* radio : audience) visit(radio);
}

// The medium checks each of these again, by its exact arrival.
std::vector<const ITransmission*>* NearbyCommunicationCache::computeInterferingTransmissions(
    const IRadio* radio, simtime_t start, simtime_t end) {
    auto* found = new std::vector<const ITransmission*>();
    inet::Coord place = placeOf(radio);
    int radioId = radio->getId();
    for (const Recent& other : recent)
        if (other.start <= end && other.end >= start && other.transmitterId != radioId &&
            !(place.sqrdist(other.place) > interferenceRangeM * interferenceRangeM))
            found->push_back(other.transmission);
    return found;
}

// At a radio that a frame only disturbs, its arrival is worked out when it is first needed.
const IArrival* NearbyCommunicationCache::getCachedArrival(const IRadio* radio,
                                                           const ITransmission* transmission) {
    const IArrival*& arrival = getReceptionCacheEntry(radio, transmission)->arrival;
    if (!arrival)
        arrival = radio->getMedium()->getPropagation()->computeArrival(
            transmission, radio->getAntenna()->getMobility());
    return arrival;
}

// The base class would look through all radios for each transmission.
void NearbyCommunicationCache::removeNonInterferingTransmissions(
    std::function<void(const ITransmission*)> beforeRemoval) {
    auto stillInterferes = [this](const Recent& entry) {
        return getCachedInterferenceEndTime(entry.transmission) > simTime();
    };
    auto over = std::stable_partition(recent.begin(), recent.end(), stillInterferes);
    for (auto entry = over; entry != recent.end(); ++entry) {
        beforeRemoval(entry->transmission);
        auto cached = transmissionCache.find(entry->transmission->getId());
        delete cached->second.receptionCacheEntries;
        transmissionCache.erase(cached);
    }
    recent.erase(over, recent.end());
}

}  // namespace peco
