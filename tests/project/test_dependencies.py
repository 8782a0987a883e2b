"""pyproject.toml declares the packages that the source imports, and no others."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
FEATURES = ("learn", "dask")  # the other extras are tools for working on the project


def normalised(requirement):
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def imported_modules():
    """The top-level name in each import statement. pandas is optional, and loaded without one."""
    for path in (ROOT / "bridge" / "peco_bridge").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                yield node.module.partition(".")[0]


def test_each_dependency_is_imported_and_each_import_is_a_dependency():
    extras = [name for extra in FEATURES for name in PROJECT["optional-dependencies"][extra]]
    declared = set(map(normalised, PROJECT["dependencies"] + extras))
    providers = packages_distributions()
    imported = set()
    for module in set(imported_modules()) - sys.stdlib_module_names - {"peco_bridge"}:
        names = set(map(normalised, providers.get(module, [module])))
        imported |= names & declared or names  # several distributions may share `google`
    assert imported == declared
