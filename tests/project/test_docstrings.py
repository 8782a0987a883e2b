"""Each public name has a docstring that fits its signature, and an example that runs.

Docstrings are in Google's style, which the manual's API page shows.
"""

import ast
import dataclasses
import doctest
import enum
import functools
import inspect
import re
import textwrap
from pkgutil import resolve_name

import pytest

import peco_bridge
import peco_bridge.learn
from support import ROOT

PUBLIC = [
    *(f"peco_bridge.{name}" for name in peco_bridge.__all__ if name != "__version__"),
    *(f"peco_bridge.learn.{name}" for name in peco_bridge.learn.__all__),
    # The manual offers these too, or a public name hands them over.
    "peco_bridge.learn.parallel.PecoParallelEnv",
    "peco_bridge.records.run.NodeRecord",
    "peco_bridge.records.run.PeriodRecord",
    "peco_bridge.scenario.parameters.Scenario",
    "peco_bridge.schedulers.greedy_energy.schedule",
    "peco_bridge.schedulers.problem.Settings",
    "peco_bridge.schedulers.random_duty.schedule",
    "peco_bridge.service.client.Client",
    "peco_bridge.service.local.local_service",
]
# Their examples search for a plan, draw a report's figures, or run a campaign.
COSTLY = {"plan", "LifePlan", "longest_plan", "Plan", "place", "Placement"}
COSTLY |= {"campaign", "CampaignResults", "report", "Report"}
# For the last word of a name: its unit in words, and as a symbol.
UNITS = {
    "m": ("metre", "m"),
    "s": ("second", "s"),
    "j": ("joule", "J"),
    "mj": ("millijoule", "mJ"),
    "w": ("watt", "W"),
    "mw": ("milliwatt", "mW"),
    "v": ("volt", "V"),
    "db": ("decibel", "dB"),
    "bits": ("bit", "b"),
    "pct": ("per cent", "%"),
}


def section(doc, title):
    found = re.search(rf"^{title}:\n((?: +.*\n|\n)*)", f"{doc}\n", re.MULTILINE)
    return textwrap.dedent(found[1]) if found else ""


def entries(doc, title):
    """Each entry's name and text. A line that is indented further continues the one above."""
    lines = re.sub(r"\n +", " ", section(doc, title)).splitlines()
    return [(name, text.strip()) for name, _, text in (x.partition(":") for x in lines if x)]


def own_classes(cls):
    """It and its bases from the same package."""
    package = cls.__module__.partition(".")[0]
    return [base for base in cls.__mro__ if base.__module__.partition(".")[0] == package]


def members_of(code):
    """The public methods and properties of a class, each as the function behind it."""
    members = {}
    for base in reversed(own_classes(code)) if inspect.isclass(code) else ():
        for name, member in vars(base).items():
            if isinstance(member, property):
                member = member.fget
            elif isinstance(member, functools.cached_property):
                member = member.func
            elif isinstance(member, classmethod | staticmethod):
                member = member.__func__
            if inspect.isroutine(member) and not name.startswith("_"):
                members[name] = member
    return members


def parameters_of(function):
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    parameters = inspect.signature(function).parameters.values()
    return [stars.get(p.kind, "") + p.name for p in parameters if p.name not in ("self", "cls")]


def declared_by(cls):
    """The arguments and the attributes that a class's docstring must name."""
    if dataclasses.is_dataclass(cls):
        return [], [field.name for field in dataclasses.fields(cls)]
    if issubclass(cls, enum.Enum):
        return [], list(cls.__members__)
    if issubclass(cls, tuple):
        return [], list(cls._fields)
    bases = own_classes(cls)[::-1]
    inits = [base.__init__ for base in bases if "__init__" in vars(base)]
    attributes = [name for base in bases for name in inspect.get_annotations(base)]
    for init in inits:
        nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(init))))
        stores = [n for n in nodes if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)]
        attributes += [store.attr for store in stores if ast.unparse(store.value) == "self"]
    return parameters_of(inits[-1]) if inits else [], list(dict.fromkeys(attributes))


def lacks_unit(name, text):
    stem, _, suffix = name.rpartition("_")
    if not stem or suffix not in UNITS:
        return False
    word, symbol = UNITS[suffix]
    return not re.search(
        rf"\b{word}s?\b|(\bin |\(|[Uu]nit: ){symbol}(?!\w)", " ".join(text.split())
    )


def faults_in(name, doc, arguments, attributes=()):
    if not doc:
        yield f"{name} has no docstring"
        return
    attributes = [attribute for attribute in attributes if not attribute.startswith("_")]
    for title, expected in (("Args", arguments), ("Attributes", attributes)):
        described = entries(doc, title)
        if (names := [entry for entry, _ in described]) != expected:
            yield f"{name}: {title} should be {expected}, not {names}"
        for entry, text in described:
            if not text.endswith("."):
                yield f"{name}: {entry} needs a sentence"
            if lacks_unit(entry, text):
                yield f"{name}: {entry} does not name its unit"
    if lacks_unit(name, doc):
        yield f"{name} does not name its unit"


def doc_of(code):
    """Its own docstring. A dataclass or a named tuple without one is given its signature."""
    doc = inspect.cleandoc(code.__doc__ or "")
    return "" if doc.startswith(f"{code.__name__}(") else doc


def faults_of(code):
    name, doc = code.__name__, doc_of(code)
    declared = declared_by(code) if inspect.isclass(code) else [parameters_of(code)]
    faults = list(faults_in(name, doc, *declared))
    # Under the title "Example", the API page would show the prompts as nested quotations.
    examples = doctest.DocTestParser().get_examples(section(doc, "Examples"))
    if all(example.options.get(doctest.SKIP) for example in examples):
        faults.append(f"{name} has nothing to run under Examples")
    for member, function in members_of(code).items():
        faults += faults_in(f"{name}.{member}", doc_of(function), parameters_of(function))
    return faults


def failures_of_examples(code):
    """Each docstring's examples start as in a new notebook that has imported the package."""
    lines = []
    for part in (code, *members_of(code).values()):
        names = {"__name__": "__main__", "peco_bridge": peco_bridge}
        test = doctest.DocTestParser().get_doctest(doc_of(part), names, part.__name__, None, 0)
        doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(
            test, out=lines.append
        )
    return "".join(lines)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstrings_fit_the_signatures(name):
    faults = faults_of(resolve_name(name))
    assert not faults, "\n".join(faults)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=pytest.mark.slow if name.rpartition(".")[2] in COSTLY else ())
        for name in PUBLIC
    ],
)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failures = failures_of_examples(resolve_name(name))
    assert not failures, failures


def test_the_api_page_shows_every_public_name():
    page = (ROOT / "docs" / "reference" / "api.md").read_text("utf-8")
    shown = set()
    for name, options in re.findall(r"^::: (\S+)\n((?: .*\n)*)", page, re.MULTILINE):
        members = re.search(r"members: \[(.*)\]", options, re.DOTALL)
        shown |= {f"{name}.{m}" for m in re.findall(r"\w+", members[1])} if members else {name}
    assert shown == set(PUBLIC)


SOUND = """Walk a distance.

Args:
    length_m: The distance, in
        metres.
    **options: How to walk.

Examples:
    >>> 1 + 1
    2
"""


def walk_with(doc):
    def walk(length_m, **options): ...

    walk.__doc__ = doc
    return walk


@pytest.mark.parametrize(
    ("sound", "faulty", "fault"),
    [
        (SOUND, "", "walk has no docstring"),
        ("length_m:", "width_m:", "Args should be"),
        ("    **options: How to walk.\n", "", "Args should be"),
        ("\nExamples", "    speed: How fast.\n\nExamples", "Args should be"),
        ("metres", "millimetres", "length_m does not name its unit"),
        (" How to walk.", "", "**options needs a sentence"),
        ("Examples", "Notes", "nothing to run"),
        ("1 + 1", "1 + 1  # doctest: +SKIP", "nothing to run"),
    ],
)
def test_a_faulty_docstring_is_noticed(sound, faulty, fault):
    assert faults_of(walk_with(SOUND)) == []
    assert fault in "\n".join(faults_of(walk_with(SOUND.replace(sound, faulty))))


def test_fields_out_of_order_and_bare_members_are_noticed():
    @dataclasses.dataclass
    class Walk:
        """A walk.

        Attributes:
            end: Where it ends.
            start: Where it starts.

        Examples:
            >>> 1 + 1
            2
        """

        start: int
        end: int

        def turn(self): ...

        @property
        def length_m(self):
            """How long it is."""

    assert faults_of(Walk) == [
        "Walk: Attributes should be ['start', 'end'], not ['end', 'start']",
        "Walk.turn has no docstring",
        "Walk.length_m does not name its unit",
    ]


def test_a_wrong_example_is_noticed():
    assert failures_of_examples(walk_with(SOUND)) == ""
    assert "Expected:\n    3" in failures_of_examples(walk_with(SOUND.replace("2", "3")))
