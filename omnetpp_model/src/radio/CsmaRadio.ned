package peco.radio;

//
// Unslotted CSMA/CA and a half-duplex transceiver, with the timing of IEEE 802.15.4 at 2.4 GHz.
// Frames that overlap at a receiver are all lost, and others with the network's loss probability.
// Every frame is a broadcast, which the standard neither acknowledges nor retries.
//
simple CsmaMac
{
    parameters:
        @class(peco::CsmaMac);
        @display("i=block/wrxtx");
        double bitrate @unit(bps) = default(250kbps);
        int maxPayload @unit(b) = default(118B);
        int frameOverhead @unit(b) = default(15B);  // PHY 6, MAC header and checksum 9
        int addressLength @unit(b) = default(0b);  // a shorter frame header is padded to this
        double backoffSlot @unit(s) = default(320us);  // aUnitBackoffPeriod
        double ccaTime @unit(s) = default(128us);  // 8 symbols
        double turnaroundTime @unit(s) = default(192us);  // aTurnaroundTime
        int minBackoffExponent = default(3);  // macMinBE
        int maxBackoffExponent = default(5);  // macMaxBE
        int maxBackoffs = default(4);  // macMaxCSMABackoffs
        // With radioEnergy = "cc2420". An idle receiver draws as much as a busy one.
        double receivePower @unit(mW) = default(62mW);
        double transmitPower @unit(mW) = default(57.42mW);

        @signal[dropsCollision](type=long);  // each of these carries the frame's transmitter
        @signal[dropsLoss](type=long);
        @signal[dropsHalfDuplex](type=long);
        @signal[dropsChannelBusy](type=long);
        @signal[dropsAsleep](type=long);
        @signal[backoffs](type=long);
    gates:
        input upperIn;
        output upperOut;
        input antenna @directIn;
}

//
// The radio of channelType = "csma".
//
module CsmaRadio like IRadio
{
    parameters:
        @display("i=block/wrxtx");
    gates:
        input upperIn;
        output upperOut;
    submodules:
        relay: Relay { @display("p=80,60"); }
        mac: CsmaMac { @display("p=80,160"); }
    connections:
        upperIn --> relay.upperIn;
        upperOut <-- relay.upperOut;
        relay.lowerOut --> mac.upperIn;
        relay.lowerIn <-- mac.upperOut;
}
