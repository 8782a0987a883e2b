"""The names that people give to columns, and the units that they write after them."""

import functools
import re
from collections.abc import Sequence

Candidate = tuple[int, str]  # a column of some name, and the word after that name
Candidates = list[Candidate]

_PLACE = "(location|loc|position|pos|coordinate|coord|coor)?"
_THING = "(node|mote|sensor|device)"
_GLOBE = f"{_THING}?(gps|geo|decimal)?{_PLACE}"
_DATUM = "(wgs84)?(decimal)?"
LATITUDE = f"{_GLOBE}(lat|latitude){_DATUM}"
# The first of these pairs that a header has gives the positions. The last is on the globe.
AXES = [
    (f"{_THING}?{_PLACE}x{_PLACE}|easting", f"{_THING}?{_PLACE}y{_PLACE}|northing"),
    ("(utm)?(x|e|east|easting)(utm)?", "(utm)?(y|n|north|northing)(utm)?"),
    (f"{_GLOBE}(lon|long|lng|longitude){_DATUM}", LATITUDE),
]
HEIGHT = f"{_THING}?{_PLACE}z{_PLACE}|height|alt|altitude|elev|elevation|depth|floor"
RANGE = "(sensing|sensor)?(range|radius)|rs"
ENERGY = "(initial|residual)?(energy|battery)"
# These count only with a unit of a battery after them. A bare SOC may be soil organic carbon.
CHARGE = (
    f"{_THING}?(initial|residual|remaining)?(energy|battery|batt?|charge|stateofcharge|capacity)"
    "(level|capacity|charge|energy|soc|remaining|left)?"
)
# The first of these that a column matches is the id.
IDS = [
    f"{_THING}?(id|identifier)",
    f"{_THING}(name|number|no)?",
    *["name", "label", "mac|macaddress", "address", "uid", "eui64"],
    "index|number|no|nr",
]
KEYED_IDS = [IDS[0], "networkaddress", *IDS[1:], "key"]
# The last words of a column that may be the id, the likelier first.
OWN_IDS = [
    "(f|o|object|plot|nest|site|station|logger|tag)?id|identifier|uid|uuid|eui|deveui|serial",
    "index|idx|name|number|num|no|nr|code|label",
    "node|mote|sensor|device|logger|station|tag|plot|nest|trap|camera|point|site|unit|probe",
]
_TIME = re.compile(
    r"\b(\w*(time|date)|timestamp|ts|t|utc|epoch|when|at|day|doy|hour|minute|week|month|year"
    r"|reading|sample|observation|obs|seq|round|period|visit)\b"
)
_PARTNERS = {"x": "y", "east": "north", "easting": "northing", "e": "n", "longitude": "latitude"}
_PARTNERS |= dict.fromkeys(["lon", "long", "lng"], "lat")
_NO_PLACE = re.compile(
    r"acc\w*|vel\w*|speed|gyro\w*|mag\w*|wind|force|pixel|px|image|img|size|err\w*|std|sd|sigma"
    r"|min|max|delta|offset|scale|norm\w*|[avgd]"
)


@functools.lru_cache(maxsize=8192)
def words_of(name: str, at_capitals: bool = False) -> list[str]:
    if at_capitals:
        name = re.sub(r"(?i)\bm\W?a\W?h\b", "mah", re.sub(r"(?i)per cent", "%", name))
        name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("m[AW]h|k?Wh|[mk]J", _apart, name))
        name = f"{name[1:]} %" if name.startswith("%") else name
    return re.findall(r"[^\W_]+|%", name.lower())


def candidates(pattern: str, names: Sequence[str], at_capitals: bool = False) -> Candidates:
    units = (_unit(pattern, name, at_capitals) for name in names)
    return [(index, unit) for index, unit in enumerate(units) if unit is not None]


def prefixed_axes(names: Sequence[str]) -> list[tuple[Candidate, Candidate, bool]]:
    """Pairs such as St_X and St_Y, or siteLon and siteLat, and whether they are on the globe."""
    index_of = {tuple(words_of(name, True)): index for index, name in enumerate(names)}
    pairs = []
    for words, index in index_of.items():
        for k in range(max(len(words) - 2, 1), len(words)):
            partner = (*words[:k], _PARTNERS.get(words[k], ""), *words[k + 1 :])
            if partner in index_of and not any(map(_NO_PLACE.fullmatch, words[:k])):
                unit = re.sub(f"^{_PLACE}$", "", "".join(words[k + 1 :]))
                on_globe = partner[k].startswith("lat")
                pairs.append(((index, unit), (index_of[partner], unit), on_globe))
    return pairs


def id_rank(name: str) -> int | None:
    """How much a column's name is like an id's, 0 being the most."""
    last = "".join(words_of(name, True)[-1:]).rstrip("0123456789")
    ranks = (rank for rank, pattern in enumerate(OWN_IDS) if re.fullmatch(pattern, last))
    return None if is_time(name) else next(ranks, None)


def is_time(name: str) -> bool:
    """Whether the column tells one reading from the next."""
    return _TIME.search(" ".join(words_of(name, True))) is not None


def _apart(unit: re.Match[str]) -> str:
    return f" {unit[0].lower()}"


@functools.lru_cache(maxsize=16384)
def _unit(pattern: str, name: str, at_capitals: bool) -> str | None:
    """The word after a column's name ("" if there is none), or None for another name."""
    words = words_of(name, at_capitals)
    if re.fullmatch(pattern, "".join(words)):
        return ""
    before = words[:-2] if words[-2:-1] == ["in"] else words[:-1]
    return words[-1] if re.fullmatch(pattern, "".join(before)) else None
