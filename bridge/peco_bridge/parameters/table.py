"""How a parameter and a group of them are declared, and how a reader names its groups."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import Enum, auto
from functools import cached_property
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


@dataclass_transform(frozen_default=True, kw_only_default=True)
@dataclass(frozen=True)
class Group:
    """Parameters that a command or a protocol reads together. Each subclass is a dataclass."""

    _section: ClassVar[str]

    def __init_subclass__(cls, section: str = "") -> None:
        cls._section = section
        dataclass(frozen=True, kw_only=True)(cls)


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
    group: type[Group] = Group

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
    def section(self) -> str:
        """Its heading in the help and in the manual."""
        return self.group._section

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

    def entry(self, spelling: str) -> str:
        """Its lines under "Args" or "Attributes" in a docstring."""
        line = f"    {spelling}: {self.description}"
        return textwrap.fill(line, 96, subsequent_indent=" " * 8) + "\n"

    @property
    def default_text(self) -> str:
        return "" if self.default in (None, ()) else str(self.default).removesuffix(".0")


def parameter(default: T, *row: str, **traits: Any) -> T:
    """Declare a field of a group. The other arguments are those of `Parameter`."""
    about = Parameter(*row, **traits)  # type: ignore[arg-type]
    return field(default=default, hash=not about.is_table, metadata={"about": about})


def parameters_of(*groups: type[Group]) -> dict[str, Parameter]:
    """By name, in the order of their declaration."""
    return {
        f.name: replace(
            f.metadata["about"], name=f.name, annotation=f.type, default=f.default, group=each
        )
        for each in groups
        for f in fields(each)
    }


@dataclass(frozen=True, kw_only=True)
class Reader:
    """A command or a protocol, as far as its parameters go."""

    groups: tuple[type[Group], ...] = ()
    # The small effects that a group, or a single parameter, has though it is not read.
    side_effects: Mapping[type[Group] | str, str] = field(default_factory=dict)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return parameters_of(*self.groups)
