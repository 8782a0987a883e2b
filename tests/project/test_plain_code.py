"""Habits that make code hard to read or to keep working, found in the syntax of all our Python."""

import ast
import functools
import re

import pytest

from support import ROOT

FOLDERS = ("bridge", "examples", "scripts", "tests")
SEQUENCE_TYPES = ("str", "bytes", "list", "tuple")
SEQUENCE_CALLS = (*SEQUENCE_TYPES, "sorted", "repr", "join", "format", "split")
TRUTH_CALLS = ("bool", "any", "all", "isinstance", "issubclass", "callable", "hasattr")
TRUTH_CALLS += ("startswith", "endswith", "exists", "isdigit", "isdecimal")
TRUTH_NAME = re.compile(r"_?(is|has|are|was|with)_")
DOCUMENTED_NUMBA = ("numba.extending", "numba.typed", "numba.core.errors", "numba.core.event")


@functools.cache
def trees():
    paths = sorted(path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py"))
    return {path.relative_to(ROOT): ast.parse(path.read_text()) for path in paths}


def places(finder):
    found = ((path, node) for path, tree in trees().items() for node in finder(tree))
    return [f"{path}:{node.lineno}: {ast.unparse(node)[:80]}" for path, node in found]


def name_of(node):
    """The last word of a name, an attribute or a call."""
    if isinstance(node, ast.Call):
        return name_of(node.func)
    return getattr(node, "id", None) or getattr(node, "attr", "")


def declared_type(annotation):
    return name_of(annotation.value if isinstance(annotation, ast.Subscript) else annotation)


def annotations_in(tree):
    """Each annotated argument, variable, field and function, with the name of its type."""
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            yield node.arg, declared_type(node.annotation)
        elif isinstance(node, ast.AnnAssign):
            yield name_of(node.target), declared_type(node.annotation)
        elif isinstance(node, ast.FunctionDef):
            yield node.name, declared_type(node.returns)


def is_sequence(node, names):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str | bytes)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Mult):
        return is_sequence(node.left, names) or is_sequence(node.right, names)
    if isinstance(node, ast.Call) and name_of(node) in SEQUENCE_CALLS:
        return True
    displays = ast.JoinedStr | ast.List | ast.Tuple | ast.ListComp
    return isinstance(node, displays) or name_of(node) in names


def is_truth(node, names):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, bool)
    if isinstance(node, ast.BoolOp):  # but `count or 1` is a number
        last = node.values[-1]
        return not isinstance(last, ast.Constant) or is_truth(last, names)
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    if isinstance(node, ast.Call) and name_of(node) in TRUTH_CALLS:
        return True
    name = name_of(node)
    return isinstance(node, ast.Compare) or name in names or bool(TRUTH_NAME.match(name))


def names_that_always_hold(tree, is_kind, types):
    """The names that have one of these types in every annotation and assignment of the file."""
    verdicts = [(name, True) for name in names_of_the_package(types)]
    verdicts += [(name, kind in types) for name, kind in annotations_in(tree) if kind]
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign):
            verdicts += [(name_of(target), is_kind(node.value, ())) for target in node.targets]
    return {name for name, _ in verdicts if name} - {name for name, holds in verdicts if not holds}


@functools.cache
def names_of_the_package(types):
    """Its fields, properties and functions that have these types, which any file may use."""
    sources = (tree for path, tree in trees().items() if path.parts[0] == "bridge")
    typed = {pair for tree in sources for pair in annotations_in(tree) if pair[1]}
    return {name for name, _ in typed} - {name for name, kind in typed if kind not in types}


def sequences_times_truths(tree):
    sequences = names_that_always_hold(tree, is_sequence, SEQUENCE_TYPES)
    truths = names_that_always_hold(tree, is_truth, ("bool",))
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp | ast.AugAssign) and isinstance(node.op, ast.Mult):
            is_binary = isinstance(node, ast.BinOp)
            sides = (node.left, node.right) if is_binary else (node.target, node.value)
            for one, other in (sides, sides[::-1]):
                if is_sequence(one, sequences) and is_truth(other, truths):
                    yield node


def is_private(name):
    return isinstance(name, str) and name.startswith("_") and not name.endswith("__")


def is_private_in_numba(dotted):
    """Whatever `numba` itself exports is public, and so are the modules that its manual names."""
    words = dotted.split(".")
    is_documented = len(words) <= 2 or f"{dotted}.".startswith(
        tuple(f"{module}." for module in DOCUMENTED_NUMBA)
    )
    return any(map(is_private, words)) or not is_documented or words[1:] == ["core"]


def imports_of_numba(tree):
    """The statement, the dotted name that it imports, and the name that this gets."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                if (prefix + alias.name).partition(".")[0] == "numba":
                    yield node, prefix + alias.name, alias.asname or alias.name.partition(".")[0]


def private_numba_names(tree):
    imports = list(imports_of_numba(tree))
    yield from (node for node, dotted, _ in imports if is_private_in_numba(dotted))
    of_numba = {"dispatcher", *(name for *_, name in imports)}

    def is_numbas(node):
        return not of_numba.isdisjoint(map(name_of, ast.walk(node)))

    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            is_in_core = ast.unparse(node.value) == "numba.core"
            if (is_private(node.attr) and is_numbas(node.value)) or (
                is_in_core and is_private_in_numba(ast.unparse(node))
            ):
                yield node
        elif isinstance(node, ast.ClassDef) and any(map(is_numbas, node.bases)):
            yield from (part for part in node.body if is_private(getattr(part, "name", None)))
        elif imports and isinstance(node, ast.keyword) and is_private(node.arg):
            yield node
        elif imports and isinstance(node, ast.Dict):
            yield from (key for key in node.keys if is_private(getattr(key, "value", None)))


def test_no_string_or_list_is_multiplied_by_a_truth_value():
    assert {path.parts[0] for path in trees()} == set(FOLDERS)
    assert places(sequences_times_truths) == []


@pytest.mark.parametrize(
    ("code", "count"),
    [
        ('"s" * (n != 1)', 1),
        ('f" of {n}" * bool(n)', 1),
        ("(not quiet) * [line]", 1),
        ("(a, b) * (c and d)", 1),
        ('b"x" * any(flags)', 1),
        ('", ".join(names) * isinstance(x, list)', 1),
        ("[x for x in xs] * self.is_open", 1),
        ("[name] * row.takes_level", 1),
        ('NOTE = "no value"\nNOTE * (kind == 1)', 1),
        ("late = a > b\n[a] * late", 1),
        ("def f(names: list[str], loud: bool): return [*names * loud]", 1),
        ("words = []\nwords *= n > 1", 1),
        ('"-" * width + [0] * (n or 1)', 0),
        ("weights * (x > 0)", 0),
        ("row = [1, 2]\nrow = np.array(row)\nrow * (row > 1)", 0),
    ],
)
def test_such_a_product_is_found_and_a_count_or_a_mask_is_not(code, count):
    assert len(list(sequences_times_truths(ast.parse(code)))) == count


def test_no_private_name_of_numba_is_used():
    assert places(private_numba_names) == []


@pytest.mark.parametrize(
    ("code", "count"),
    [
        ("from numba.core.codegen import JITCodeLibrary", 1),
        ("from numba.core import caching, event", 1),
        ("from numba import _helperlib", 1),
        ("import numba\nnumba.core.compiler.Compiler", 1),
        ("import numba\nnumba.njit(f, _nrt=False)", 1),
        ('import numba\nOPTIONS = {"_nrt": False, "nogil": True}', 1),
        ("kernel.dispatcher._cache.flush()", 1),
        ("from numba.core import event\nclass Mine(event.Listener):\n def _hook(self): ...", 1),
        ("import numba\nfrom numba.extending import overload\nself._code = numba.njit(f)", 0),
    ],
)
def test_such_a_name_is_found_and_a_documented_one_is_not(code, count):
    assert len(list(private_numba_names(ast.parse(code)))) == count
