"""The docs' examples run, and their links lead somewhere."""

import re
import shlex
import sys

import pytest

from peco_bridge.campaigns.sweep import read_sweep
from peco_bridge.cli.main import commands
from peco_bridge.readers.deployment_file import read_node_table
from peco_bridge.readers.links_file import read_links
from peco_bridge.scenario.loading import scenario_from
from support import ROOT
from support.commands import execute, succeeded
from support.manual import blocks, follow_tutorial, is_tutorial, pages_in

PAGES = [*pages_in(ROOT), ROOT / "CONTRIBUTING.md"]
TUTORIALS = list(filter(is_tutorial, PAGES))


def examples(language):
    pages = (page for page in PAGES if page not in TUTORIALS)
    return [pytest.param(code, id=page.name) for page in pages for code in blocks(page, language)]


@pytest.mark.parametrize("code", examples("sh"))
@pytest.mark.slow
def test_quick_commands(code, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    assert succeeded(execute(["bash", "-ec", code], cwd=tmp_path))


def test_each_command_in_the_manual_and_its_tutorials_parses(monkeypatch):
    monkeypatch.chdir(ROOT)
    codes = [code.replace("\\\n", " ") for page in PAGES for code in blocks(page, "sh")]
    lines = re.findall(r"\bpeco-bridge ([^|>&\n]+)", "".join(codes))
    assert len(lines) > 15
    for line in lines:
        name, *words = shlex.split(line, comments=True)
        commands.commands[name].make_context(name, words)


@pytest.mark.parametrize("code", examples("python"))
def test_python_examples(code, tmp_path):
    assert succeeded(execute([sys.executable, "-c", code], cwd=tmp_path))


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.name)
@pytest.mark.slow
def test_a_tutorial_gives_the_files_and_figures_that_it_names(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    printed = follow_tutorial(page, tmp_path)
    assert int(re.search(r"covered for (?:at least )?(\d+) periods", printed)[1]) > 20
    named = re.findall(r"`([\w/]+\.(?:html|pdf|json))`", page.read_text())
    assert named
    assert all((tmp_path / name).stat().st_size > 1000 for name in named)


def test_example_files_load(tmp_path):
    def saved(page, language):
        (tmp_path / "file").write_text(
            blocks(next(p for p in PAGES if p.name == page), language)[0]
        )
        return tmp_path / "file"

    assert read_node_table(saved("deployments.md", "csv")).ids == ("gate", "roof")
    assert len(read_links(saved("links.md", "csv"), ("gate", "roof")).delivery) == 2
    assert scenario_from(saved("formats.md", "toml"), {}).failures[0].down_periods == 2
    for path in [saved("campaigns.md", "toml"), *(ROOT / "examples" / "campaigns").iterdir()]:
        assert read_sweep(str(path), {}, None, None).runs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_site_builds_with_its_search_and_api_and_no_broken_link(tmp_path):
    succeeded(execute(["mkdocs", "build", "--site-dir", tmp_path], cwd=ROOT))
    assert "longest_plan" in (tmp_path / "search" / "search_index.json").read_text()
    api = (tmp_path / "reference" / "api.html").read_text()
    assert all(f'id="peco_bridge.{name}"' in api for name in ("run", "NodeProgram.broadcast"))


def test_the_parameter_page_is_current():
    table = succeeded(execute([sys.executable, ROOT / "scripts" / "parameter_table.py"]))
    assert (ROOT / "docs" / "reference" / "parameters.md").read_text() == table
