package peco.node;

import peco.protocols.Collector;
import peco.protocols.PlanningSink;
import peco.radio.IRadio;

//
// A supply that never runs out, and keeps no accounts.
//
simple Mains like IBattery
{
    parameters:
        @class(peco::Mains);
        @display("i=block/plug");
}

//
// Where readings must arrive. It has the nodes' radio and range, and senses nothing. Its radio is
// on only while it collects or gives orders, so it has no part in elections. Its id is numNodes.
//
module SinkNode
{
    parameters:
        @class(peco::SensorNode);
        @display("b=14,14,rect,black,black,1");
        string radioType;
        bool plans = default(false);
        // The network's values, passed on to a radio that has parameters of these names.
        double radioRange @unit(m) = default(nan m);
        string radioEnergy = default("");
        radio.radioRange = default(parent.radioRange);
        radio.radioEnergy = default(parent.radioEnergy);
        @signal[state](type=long);
    submodules:
        battery: Mains { @display("p=60,60"); }
        protocol: PlanningSink if plans { @display("p=180,60"); }
        collector: Collector { @display("p=180,160"); }
        radio: <default(radioType)> like IRadio { @display("p=180,260"); }
    connections allowunconnected:
        protocol.lowerOut --> collector.upperIn if plans;
        protocol.lowerIn <-- collector.upperOut if plans;
        collector.lowerOut --> radio.upperIn;
        collector.lowerIn <-- radio.upperOut;
}
