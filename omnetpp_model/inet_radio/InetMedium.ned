package peco.inet_radio;

import inet.physicallayer.wireless.common.communicationcache.MapCommunicationCache;
import inet.physicallayer.wireless.common.contract.packetlevel.ICommunicationCache;
import inet.physicallayer.wireless.common.contract.packetlevel.IMediumLimitCache;
import inet.physicallayer.wireless.common.medium.MediumLimitCache;
import inet.physicallayer.wireless.ieee802154.packetlevel.Ieee802154NarrowbandScalarRadioMedium;
import peco.radio.IStackMedium;

//
// INET's medium works out each frame's arrival at every radio, so its time grows with the square of
// the nodes. This cache shows it only the radios that are awake and within the communication range,
// and finds the frames that interfere at a radio when the medium asks for them.
//
module NearbyCommunicationCache extends MapCommunicationCache like ICommunicationCache
{
    parameters:
        @class(peco::NearbyCommunicationCache);
}

//
// INET works out the medium's limits over all radios each time that one is added, so its set-up grows
// with the square of the nodes. This cache does it once.
//
module OnceLimitCache extends MediumLimitCache like IMediumLimitCache
{
    parameters:
        @class(peco::OnceLimitCache);
}

//
// The air of channelType = "inet": INET's IEEE 802.15.4 medium, with a log-distance path loss.
// Its exponent is that of INET's own 802.15.4 model beyond 8 m. INET draws the log-normal term
// anew for each frame and receiver, so a link is not always good or always bad.
//
module InetMedium extends Ieee802154NarrowbandScalarRadioMedium like IStackMedium
{
    parameters:
        double radioRange @unit(m);  // the network sets these two
        double shadowing @unit(dB);
        pathLoss.typename = default("LogNormalShadowing");
        pathLoss.alpha = default(3.3);
        pathLoss.sigma = default(dropUnit(shadowing));

        // A receiver is deaf to signals 3.4 dB below the noise. A frame goes to the radios that it
        // might reach with 2.5 standard deviations of luck, and interferes at least as far as its
        // mean power is within 10 dB of the noise.
        rangeFilter = default("communicationRange");
        mediumLimitCache.maxCommunicationRange =
            default(radioRange * 10 ^ ((3.4 + 2.5 * dropUnit(shadowing)) / 33));
        mediumLimitCache.maxInterferenceRange =
            default(radioRange * 10 ^ (max(10, 3.4 + 2.5 * dropUnit(shadowing)) / 33));
        // INET widens both ranges to where the strongest transmitter's mean signal falls to these
        // powers. So they follow snrAtRange and any other power, with the same room for luck.
        mediumLimitCache.minReceptionPower =
            default(replaceUnit(-100 - 2.5 * dropUnit(shadowing), "dBm"));
        mediumLimitCache.minInterferencePower =
            default(replaceUnit(-100 - 2.5 * dropUnit(shadowing), "dBm"));
        mediumLimitCache.maxTransmissionDuration = default(4.5ms);  // 133 bytes take 4.3 ms
        mediumLimitCache.typename = default("OnceLimitCache");
        communicationCache.typename = default("NearbyCommunicationCache");
}
