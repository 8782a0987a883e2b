"""How a parameter and a group of them are declared, and how a reader names its groups."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property, partial
from typing import Any, ClassVar, Literal, TypeVar, dataclass_transform, get_args, get_origin

T = TypeVar("T")

PAPER, RELATED, ASSUMED, OPTION = "paper", "related work", "assumed", "option"


class Need(Enum):
    """What must hold for a parameter to have an effect. `scenario.ignored` judges each."""

    FILE_OF_NODES = auto()
    GENERATED_NODES = auto()
    NODES_TO_START_FROM = auto()
    DRAWN_RANGES = auto()
    DRAWN_BATTERIES = auto()
    LEAST_BATTERY = auto()
    FULL_BATTERY = auto()
    DEGREES = auto()
    GRID = auto()
    CHARGE_OR_CURRENT = auto()
    PLANNING_FOR_TARGETS = auto()
    NODE_PROGRAM = auto()
    STOP_BELOW = auto()
    SINK = auto()
    ROUTES = auto()
    RADIO_DISC = auto()
    MEASURED_LINKS = auto()
    PACKETS = auto()
    INFO_PACKETS = auto()
    LISTENING = auto()
    ENERGY_PER_BIT = auto()
    REAL_CHANNEL = auto()
    TIME_TO_SOLVE = auto()
    FAILURE_RATE = auto()


@dataclass(frozen=True)
class Parameter:
    """A row of the table. Its flag, key, keyword, help, warnings and docs all follow from it."""

    standing: str  # where its default comes from
    help: str
    unit: str = ""
    ned: str | None = None  # the parameter of the NED network that takes the value as it is
    ned_parts: str = ""  # or those that it is turned into, for the manual
    needs: tuple[Need, ...] = ()
    common_in: tuple[str, ...] = ()  # the commands whose short help shows it
    metavar: str = ""  # by default its choices, FILE or N
    given_in: str = ""  # a count of periods may be given in "s", and a probability in "%"
    accepts: str = ""  # its keyword's type, where that does not follow from its own
    has_flag: bool = True
    is_table: bool = False  # of names and values, for each of which its flag is repeated
    file: Literal["", "input", "output"] = ""
    is_site: bool = False  # it says where a site's measured links are
    is_recorded: bool = False  # a record's nodes and ground already show its effect
    follows_sensing_range: bool = False  # its default is settled from the sensing range
    # The declaration of its field gives the rest.
    name: str = ""
    annotation: Any = None
    default: Any = None
    group: type = object
    section: str = ""  # its heading in the help and in the manual

    @property
    def flag(self) -> str:
        """Its name on the command line: without its unit, and with hyphens."""
        name = self.name
        if self.unit == "mW":
            name = name.removesuffix("_mw") + "_power"
        elif self.unit not in ("", "b"):
            name = name.rpartition("_")[0]
        # --period would be one letter from --periods, and --param is repeated for each.
        return {"period": "period-length", "params": "param"}.get(name, name.replace("_", "-"))

    @property
    def keyword(self) -> str:
        """Its short name in Python and in a scenario file, where `name` is also taken."""
        return self.name if self.name == "params" else self.flag.replace("-", "_")

    @property
    def is_pair(self) -> bool:
        """Whether it is two numbers that are joined by x, as in 4x4."""
        return "x" in self.metavar

    @property
    def choices(self) -> tuple[Any, ...]:
        return get_args(self.annotation) if get_origin(self.annotation) is Literal else ()

    @property
    def unit_text(self) -> str:
        return "bits" if self.unit == "b" else self.unit

    @property
    def description(self) -> str:
        """Its help in a docstring, which also gives its unit and its default."""
        unit = f" Unit: {self.unit_text}." if self.unit else ""
        default = f" Default: {self.default_text}." if self.default_text else ""
        return self.help + unit + default

    @property
    def default_text(self) -> str:
        return "" if self.default in (None, ()) else str(self.default).removesuffix(".0")


def parameter(
    default: T, standing: str, help: str, unit: str = "", ned: str | None = None, **traits: Any
) -> T:
    """Declare a field of a group. The arguments are those of `Parameter`."""
    about = partial(Parameter, standing, help, unit, ned, default=default, **traits)
    return field(default=default, hash=not traits.get("is_table"), metadata={"about": about})


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Group:
    """Parameters that a command or a protocol reads together.

    A subclass with a `section` of the help declares them. One without, such as the scenario, is a
    dataclass of all its groups' fields. A dataclass for each group would slow each start.
    """

    _parameters: ClassVar[dict[str, Parameter]]

    def __init_subclass__(cls, section: str = "") -> None:
        cls._parameters = {}
        if section:
            for name, annotation in cls.__annotations__.items():
                declared = vars(cls)[name].metadata["about"]
                cls._parameters[name] = declared(
                    name=name, annotation=annotation, group=cls, section=section
                )
        else:
            inherited = parameters_of(*cls.__bases__).values()
            cls.__annotations__ = {p.name: p.annotation for p in inherited} | cls.__annotations__
            dataclass(frozen=True, kw_only=True)(cls)


def parameters_of(*groups: type[Group]) -> dict[str, Parameter]:
    """By name, in the order of their declaration."""
    return {name: about for group in groups for name, about in group._parameters.items()}


@dataclass(frozen=True, kw_only=True)
class Reader:
    """A command or a protocol, as far as its parameters go."""

    groups: tuple[type[Group], ...] = ()
    # The small effects that a group, or a single parameter, has though it is not read.
    side_effects: Mapping[type | str, str] = field(default_factory=dict)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return parameters_of(*self.groups)
