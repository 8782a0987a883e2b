package peco.node;

import peco.protocols.Collector;
import peco.protocols.IProtocol;
import peco.radio.IRadio;

//
// A sensor node. It is in one of the paper's five states, or off: failed, drained, or below the
// threshold. Its radio is on in COMMUNICATION, LISTENING and COMPUTATION, and while an active
// node sends its reading to a sink.
//
// In Qtenv it is green with its sensing disc when ACTIVE, grey in SLEEP, blue in COMMUNICATION,
// yellow in LISTENING, red in COMPUTATION, and white when off.
//
module SensorNode
{
    parameters:
        @class(peco::SensorNode);
        @display("b=10,10,oval,white,black,1");
        // nan leaves each of these to the network's deployment.
        double x @unit(m) = default(nan m);
        double y @unit(m) = default(nan m);
        double range @unit(m) = default(nan m);
        double initialEnergy @unit(J) = default(nan J);
        string protocolType;
        string radioType;
        bool hasSink = default(false);
        // The network's values, passed on to a radio that has parameters of these names.
        double radioRange @unit(m) = default(nan m);
        string radioEnergy = default("");
        radio.radioRange = default(parent.radioRange);
        radio.radioEnergy = default(parent.radioEnergy);
        @signal[state](type=long);
        @statistic[state](title="state"; record=vector?; interpolationmode=sample-hold;
            enum="COMMUNICATION,LISTENING,COMPUTATION,ACTIVE,SLEEP,OFF");
    submodules:
        battery: <default("Battery")> like IBattery { @display("p=60,60"); }
        protocol: <default(protocolType)> like IProtocol { @display("p=180,60"); }
        collector: Collector if hasSink { @display("p=180,160"); }
        radio: <default(radioType)> like IRadio { @display("p=180,260"); }
    connections:
        protocol.lowerOut --> radio.upperIn if !hasSink;
        protocol.lowerIn <-- radio.upperOut if !hasSink;
        if hasSink {
            protocol.lowerOut --> collector.upperIn;
            protocol.lowerIn <-- collector.upperOut;
            collector.lowerOut --> radio.upperIn;
            collector.lowerIn <-- radio.upperOut;
        }
}
