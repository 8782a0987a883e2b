package peco.world;

import peco.bridge.Bridge;
import peco.node.SensorNode;
import peco.node.SinkNode;
import peco.observer.Observer;
import peco.protocols.ProgramLink;
import peco.radio.IStackMedium;
import peco.radio.Medium;

//
// A field of stationary sensor nodes that schedule their own sleep, period by period.
//
// Its parameters are the scenario: docs/reference/parameters.md explains them, and says which values are
// the paper's. Not modelled: the values that are sensed, clock drift, and mobility.
//
network PecoNetwork
{
    parameters:
        @class(peco::Network);

        // A name in contract/ProtocolTable.cc, which also defines the peco* functions that are
        // used below, or any scheduler that the service offers.
        string protocol = default("peco");
        // True where the protocol is a node program. Under `peco-bridge launch` the default knows.
        bool isProgram = default(pecoIsProgram(protocol));
        object params = default({});  // the protocol's own parameters, such as {stretch: 1.2}
        int numNodes = default(200);
        // A header line, then one line "x,y,energy,range" for each node, in metres and joules.
        string deploymentFile = default("");
        // A serialised peco.v1.Ground: an outline or targets, in place of the whole field.
        string groundFile = default("");
        // For the protocol that follows a saved plan: a line for each period, with the indices of
        // its active nodes.
        string planFile = default("");
        string placement = default("uniform");  // or "jittered-grid"
        double fieldMinX @unit(m) = default(0m);
        double fieldMinY @unit(m) = default(0m);
        double fieldMaxX @unit(m) = default(50m);
        double fieldMaxY @unit(m) = default(25m);
        // 4 x 4 for a sensing range Rs of 2.5 to 10 m. For any other, cells of about 2.5 x 1.25 Rs.
        int subregionColumns = default(sensingRange >= 2.5m && sensingRange <= 10m ? 4 :
            int(max(1, floor((fieldMaxX - fieldMinX) / (12.5 * (sensingRange / 5)) + 0.5))));
        int subregionRows = default(sensingRange >= 2.5m && sensingRange <= 10m ? 4 :
            int(max(1, floor((fieldMaxY - fieldMinY) / (6.25 * (sensingRange / 5)) + 0.5))));
        double sensingRange @unit(m) = default(5m);
        double sensingSpread @unit(m) = default(0m);
        double radioRange @unit(m) = default(2 * (sensingRange + sensingSpread));
        int maxPeriods = default(0);  // 0: until no node is alive
        double stopBelow = default(0);  // percent: end after the first period with less coverage
        // With "last-chance", only once the nodes with energy left cannot cover as much together.
        string stopAt = default("first-miss");

        int level = default(1);
        double alpha = default(0.6);
        double beta = default(0.4);
        // Such as [{x_min: 0, y_min: 0, x_max: 10, y_max: 5, alpha: 2, beta: 0.4}], in metres.
        object zones = default([]);
        string arcBorder = default("field");  // or "subregion", "none"
        string weighting = default("interval");  // or "set"
        int primaryPoints = default(13);
        int horizon = default(1);
        double targetCoverage = default(95);  // percent
        double expectFailures = default(0);
        int coopSweeps = default(3);
        int coopReach = default(3);
        double coopSlot @unit(s) = default(5s);
        double gafCellFactor = default(1);  // times radioRange / sqrt(5)
        double deskWindow @unit(s) = default(10s);
        string deskReading = default("short-delay");  // or "long-delay"
        double solveLimit @unit(s) = default(30s);  // wall-clock time

        double minEnergy @unit(J) = default(500J);
        double maxEnergy @unit(J) = default(700J);
        double threshold @unit(J) = default(36J);
        double period @unit(s) = default(3600s);
        double activePower @unit(mW) = default(9.72mW);
        double listeningPower @unit(mW) = default(20.05mW);
        double computationPower @unit(mW) = default(26.83mW);
        double sleepPower @unit(mW) = default(0.02mW);
        double bitEnergy @unit(mJ) = default(0.2575mJ);
        int infoLength @unit(b) = default(112b);
        int activeSleepLength @unit(b) = default(24b);
        string computation = default("modelled");  // or "measured"
        double timeFactor = default(2944.2);
        double maxComputation @unit(s) = default(300s);
        double deadline @unit(s) = default(360s);

        string channelType = default("ideal");  // or "csma", "inet"
        // Measured links in place of the radio's disc: a line "sender receiver delivery" for each,
        // with indices and a share of 1. The sink's index is numNodes.
        string linksFile = default("");
        double minLink = default(0.8);  // the ideal channel has the pairs with this much both ways
        double loss = default(0);
        double shadowing @unit(dB) = default(0dB);
        string radioEnergy = default("per-bit");  // or "cc2420"
        int tries = default(3);

        // Without a sink, readings are taken as collected.
        bool hasSink = default(pecoPlansAtSink(protocol));
        double sinkX @unit(m) = default((fieldMinX + fieldMaxX) / 2);
        double sinkY @unit(m) = default((fieldMinY + fieldMaxY) / 2);
        int readingLength @unit(b) = default(32b);
        string readings = default("merged");  // or "forwarded"
        double collectionWindow @unit(s) = default(5s);

        // Such as [{node: 7, period: 3, when: "after", down_periods: 0}]. `node` is an index, and
        // `when` is "before", "after" or a number of seconds.
        object failures = default([]);
        double failureRate = default(0);
        string failureTime = default("before");  // or "after"
        int downPeriods = default(0);  // 0: for ever

        double gridStep @unit(m) = default(sensingRange >= 2.5m && sensingRange <= 10m ? 1m :
            sensingRange / 5);
        string connectivity = default("ignore");  // or "living", "active"

        @statistic[decisions](title="decisions by the service"; source=decided; record=count);
        @statistic[reused](title="cover sets reused"; record=count);
        @statistic[unproven](title="schedules not proven optimal"; record=count);
        @statistic[unprovenGap](title="gap of an unproven schedule to its bound"; record=max);
        @statistic[capped](title="computations cut to the cap"; record=count);
        @statistic[missedActiveSleep](title="nodes active for want of a decision"; record=count);
        @statistic[leaderConflicts](title="subregions with several leaders"; record=count);
        @statistic[leaderDeaths](title="leaders lost before their ActiveSleep"; record=count);
        @statistic[retransmissions](title="packets sent again"; record=count);
        @statistic[failures](title="node failures"; source=nodeFailed; record=count);
        @statistic[dropsCollision](title="frames lost in collisions"; record=count);
        @statistic[dropsLoss](title="frames lost at random"; record=count);
        @statistic[dropsHalfDuplex](title="frames missed while sending"; record=count);
        @statistic[dropsChannelBusy](title="frames given up on a busy channel"; record=count);
        @statistic[dropsAsleep](title="frames missed with the radio off"; record=count);
        @statistic[backoffs](title="backoffs from a busy channel"; record=count);
        @statistic[decisionDelay](title="time until a node knows its role"; unit=s; record=mean,max,histogram?,vector?);

    submodules:
        bridge: Bridge { @display("p=60,40"); }
        medium: Medium { @display("p=160,40"); }
        radioMedium: <default("InetMedium")> like IStackMedium if toLower(channelType) == "inet" {
            radioRange = parent.radioRange;
            shadowing = parent.shadowing;
            @display("p=460,40");
        }
        clock: PeriodClock { @display("p=260,40"); }
        observer: Observer { @display("p=360,40"); }
        node[numNodes]: SensorNode {
            protocolType = default(parent.isProgram ? "ProgramProtocol" : pecoModuleOf(parent.protocol));
            radioType = default(toLower(parent.channelType) == "csma" ? "CsmaRadio" :
                toLower(parent.channelType) == "inet" ? "InetRadio" : "IdealRadio");
            hasSink = parent.hasSink;
            radioRange = parent.radioRange;
            radioEnergy = parent.radioEnergy;
        }
        programs: ProgramLink if isProgram { @display("p=560,40"); }
        sink: SinkNode if hasSink {
            radioType = default(parent.node[0].radioType);
            radioRange = parent.radioRange;
            radioEnergy = parent.radioEnergy;
            plans = pecoPlansAtSink(parent.protocol);
        }
}
