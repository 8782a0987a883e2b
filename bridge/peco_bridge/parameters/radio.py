"""Who hears whom, what a packet costs, and how readings reach a sink."""

from typing import Annotated, Literal

from annotated_types import Interval

from peco_bridge.parameters.kinds import (
    Amount,
    Bits,
    Coordinate,
    Duration,
    Length,
    Probability,
    Tries,
)
from peco_bridge.parameters.table import ASSUMED, OPTION, PAPER, RELATED, Group, Need, parameter

AT_NODE = "node:"  # before the id of the node whose place the sink takes


# fmt: off
class Channel(Group, section="Radio channel"):
    """How frames travel, and how they are lost."""

    channel: Literal["ideal", "csma", "inet"] = parameter("ideal", ASSUMED,
        "The ideal channel, our IEEE 802.15.4 CSMA/CA (needs OMNeT++), or INET's (needs INET too).",
        ned="channelType", common_in=("run",))
    loss: Probability = parameter(0.0, OPTION,
        "Probability that a receiver loses a frame (csma and inet).", ned="loss", given_in="%",
        needs=(Need.PACKETS,), common_in=("run",))
    shadowing_db: Annotated[float, Interval(ge=0, le=20)] = parameter(0.0, OPTION,
        "Standard deviation of log-normal shadowing (inet only).", "dB", "shadowing")
    radio_energy: Literal["per-bit", "cc2420"] = parameter("per-bit", PAPER,
        "Charge for each bit, or by a CC2420 radio's state (csma and inet).", ned="radioEnergy")
    tries: Tries = parameter(3, ASSUMED,
        "How often a packet is sent at most (csma and inet).", ned="tries",
        needs=(Need.PACKETS, Need.REAL_CHANNEL))


class RadioCosts(Group, section="Radio channel"):
    """What listening and packets take from a battery."""

    listening_mw: Amount = parameter(20.05, RELATED, "Power while listening.", "mW",
        "listeningPower", needs=(Need.PACKETS, Need.LISTENING, Need.ENERGY_PER_BIT))
    bit_energy_mj: Amount = parameter(0.2575, ASSUMED, "Energy to send or receive one bit.", "mJ",
        "bitEnergy", needs=(Need.PACKETS, Need.ENERGY_PER_BIT))
    info_bits: Bits = parameter(112, ASSUMED, "Size of an INFO packet.", "b", "infoLength",
        needs=(Need.INFO_PACKETS,))


class RadioRange(Group, section="Links and sink"):
    """The disc within which a node is heard."""

    radio_range_m: Length | None = parameter(None, ASSUMED,
        "Radio range Rc. By default twice the largest sensing range.", "m", "radioRange",
        needs=(Need.ROUTES, Need.RADIO_DISC), follows_sensing_range=True)


class Links(Group, section="Links and sink"):
    """The sink, and the measured links that lead to it."""

    links: str | None = parameter(None, OPTION,
        "File of measured delivery between nodes, in place of the radio's disc. Not on inet.",
        ned_parts="linksFile", file="input", needs=(Need.ROUTES, Need.PACKETS), is_site=True)
    min_link: Annotated[float, Interval(gt=0, le=1)] = parameter(0.8, ASSUMED,
        "The delivery that a measured link needs both ways, on the ideal channel and in a plan.",
        ned="minLink", needs=(Need.MEASURED_LINKS, Need.ROUTES), is_site=True)
    sink: tuple[Coordinate, Coordinate] | str | None = parameter(None, OPTION,
        "X,Y, centre or node:ID: a fixed sink, which readings must reach. By default they are "
        "taken as collected.", ned_parts="hasSink, sinkX, sinkY", metavar="X,Y|centre|node:ID",
        common_in=("run",), is_site=True)


class Collection(Group, section="Links and sink"):
    """The packets that carry readings to the sink."""

    reading_bits: Bits = parameter(32, ASSUMED, "Size of a reading.", "b", "readingLength",
        needs=(Need.SINK,))
    readings: Literal["merged", "forwarded"] = parameter("merged", OPTION,
        "Whether a relay merges readings into the size of one, or forwards each.", ned="readings",
        needs=(Need.SINK,))
    collection_window_s: Duration = parameter(5.0, ASSUMED,
        "How long the active nodes' radios are on to reach the sink.", "s", "collectionWindow",
        needs=(Need.SINK,))

    @property
    def roll_call_s(self) -> float:
        """The seconds that peco-plan's nodes have to report. All do, not only the active ones."""
        return 2 * self.collection_window_s

    @property
    def orders_s(self) -> float:
        """The seconds for which peco-plan's nodes listen for the sink's orders."""
        return self.collection_window_s / 5
