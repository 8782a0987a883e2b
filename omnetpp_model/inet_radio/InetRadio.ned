package peco.inet_radio;

import inet.linklayer.ieee802154.Ieee802154NarrowbandInterface;
import inet.mobility.base.MobilityBase;
import inet.networklayer.common.InterfaceTable;
import peco.radio.IRadio;
import peco.radio.Relay;

//
// Holds INET's antenna at the node's position.
//
simple SiteMobility extends MobilityBase
{
    parameters:
        @class(peco::SiteMobility);
        subjectModule = "";
}

//
// Hands frames to INET's interface as broadcasts, puts INET's radio to sleep while the node's radio
// is off, and charges the node's battery: by the bit, or as INET's energy consumer says.
//
// A frame that arrives with bit errors counts as a collision, whether interference or noise spoilt
// it. The network's loss probability then strikes the others.
//
simple InetAdapter
{
    parameters:
        @class(peco::InetAdapter);
        @display("i=block/plug");
        @signal[dropsCollision](type=long);  // each of these carries this node's id
        @signal[dropsLoss](type=long);
        @signal[dropsChannelBusy](type=long);
    gates:
        input upperIn;
        output upperOut;
        input lowerIn;
        output lowerOut;
}

//
// The radio of channelType = "inet": our relay over INET's IEEE 802.15.4 interface.
//
// The transmit power makes the mean signal at radioRange as strong as the noise, where about 96 %
// of INFO frames arrive. That holds for InetMedium's path loss and noise. If you change those, set
// wlan.radio.transmitter.power too.
//
module InetRadio like IRadio
{
    parameters:
        @networkNode;
        @display("i=block/wrxtx");
        double radioRange @unit(m);  // the network sets these two
        string radioEnergy;
        double snrAtRange @unit(dB) = default(0dB);
        // Noise of -96.616 dBm, a loss of 40.23 dB in the first metre, and 33 dB for each decade.
        wlan.radio.transmitter.power = default(1mW * 10 ^ (
            (dropUnit(snrAtRange) - 96.616 + 40.23 + 33 * log10(radioRange / 1m)) / 10));
        wlan.radio.initialRadioMode = "sleep";
        wlan.radio.antenna.mobilityModule = "^.^.^.mobility";
        wlan.interfaceTableModule = "^.interfaceTable";
        wlan.energySourceModule = "^.adapter";
        wlan.queue.packetCapacity = default(-1);

        // A CC2420, as on our own channel. The node's sleep power already counts a sleeping radio.
        wlan.radio.energyConsumer.typename =
            default(toLower(radioEnergy) == "cc2420" ? "StateBasedEpEnergyConsumer" : "");
        wlan.radio.energyConsumer.sleepPowerConsumption = default(0mW);
        wlan.radio.energyConsumer.receiverIdlePowerConsumption = default(62mW);
        wlan.radio.energyConsumer.receiverBusyPowerConsumption = default(62mW);
        wlan.radio.energyConsumer.receiverReceivingPowerConsumption = default(62mW);
        wlan.radio.energyConsumer.transmitterIdlePowerConsumption = default(57.42mW);
        wlan.radio.energyConsumer.transmitterTransmittingPowerConsumption = default(57.42mW);
    gates:
        input upperIn;
        output upperOut;
    submodules:
        interfaceTable: InterfaceTable { @display("p=220,60"); }
        mobility: SiteMobility { @display("p=220,160"); }
        relay: Relay { @display("p=80,60"); }
        adapter: InetAdapter { @display("p=80,160"); }
        wlan: Ieee802154NarrowbandInterface { @display("p=80,260"); }
    connections allowunconnected:
        upperIn --> relay.upperIn;
        upperOut <-- relay.upperOut;
        relay.lowerOut --> adapter.upperIn;
        relay.lowerIn <-- adapter.upperOut;
        adapter.lowerOut --> wlan.upperLayerIn;
        adapter.lowerIn <-- wlan.upperLayerOut;
}
