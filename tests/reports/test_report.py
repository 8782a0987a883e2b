import re
import shutil
from urllib.parse import unquote

import pytest
from scipy import stats
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

import peco_bridge
from peco_bridge.reports.summary import Estimate, by_series, paired_difference, summarise
from support import DATA, TABLE_1
from support.command_here import cli_here, json_here
from support.commands import assert_refused, succeeded

HOSTILE_ID = "</script><img src=x onerror=document.title=1>$\\bad{$"


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "<i>mine & yours"
    nodes = folder.with_name("nodes.csv")
    nodes.write_text(TABLE_1.read_text().replace("\n0,", f"\n{HOSTILE_ID},"))
    options = ["--deployment", nodes, "--nodes=10", "--networks=4", "--peer=mock"]
    succeeded(cli_here("campaign", "paper", *options, "--jobs=1", "--out", folder))
    return folder, json_here("report", folder, "--tables", folder / "tables")


def test_intervals_agree_with_scipy_and_differences_are_paired(campaign):
    series = by_series([summarise(record) for record in peco_bridge.load(campaign[0])])
    a, b = ([run.metrics["lifetime_50"] for run in series[name]] for name in ("PeCO", "GAF"))
    found = paired_difference(series["PeCO"], series["GAF"][::-1], "lifetime_50", 10)
    expected = stats.ttest_rel(a, b).confidence_interval()
    assert (found.mean - found.half_width, found.mean + found.half_width) == pytest.approx(expected)
    assert Estimate.of([None, 2, 4]).mean == 3


def test_each_figure_comes_as_png_and_pdf(campaign):
    folder, written = campaign
    assert len(written["figures"]) == 10
    for name in ("coverage", "active", "energy", "lifetime", "thresholds"):
        assert (folder / "report" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        pdf = (folder / "report" / f"{name}.pdf").read_bytes()
        assert b"Type3" not in pdf
        assert b"/Subtype /Image" not in pdf
        assert re.search(rb"/MediaBox \[ 0 0 237.6 ", pdf)  # 84 mm


def test_the_tables_are_written_and_the_pages_links_lead_to_the_data(campaign):
    folder, written = campaign
    names = ("results", "ratios", "differences", "ratio-differences")
    paths = [folder / "tables" / f"{name}.{kind}" for name in names for kind in ("csv", "tex")]
    assert written["tables"] == list(map(str, paths))
    assert all(len(path.read_text().splitlines()) > 4 for path in paths)
    links = re.findall(r'<a href="(.+?)"', (folder / "report" / "index.html").read_text())
    assert {"../runs.csv", "../periods.csv", "differences.csv", "lifetime.pdf"} <= set(links)
    assert all((folder / "report" / unquote(link)).is_file() for link in links)


def test_an_unknown_baseline_is_refused_before_anything_is_written(campaign, tmp_path):
    done = cli_here("report", campaign[0], "--baseline=ogdc", "--out", tmp_path / "out")
    assert_refused(done, "unknown baseline 'ogdc'", "PeCO, DiLCO, GAF, DESK")
    assert not (tmp_path / "out").exists()


def test_the_page_works_alone_in_a_browser_and_ids_stay_text(campaign, browser, tmp_path):
    folder, written = campaign
    shutil.copy(written["page"], tmp_path / "alone.html")
    browser.get((tmp_path / "alone.html").as_uri())
    assert "longest" in browser.find_element(By.TAG_NAME, "h1").text
    assert browser.find_element(By.ID, "source").text.startswith("From <i>mine & yours: 16 runs")
    assert (
        browser.execute_script("return [...document.images].map(i => i.naturalWidth)") == [1320] * 5
    )
    assert len(browser.find_elements(By.CSS_SELECTOR, "#differences tr")) == 1 + 6

    Select(browser.find_element(By.ID, "run")).select_by_index(2)
    browser.find_element(By.ID, "period").send_keys(Keys.END)
    period = peco_bridge.load(folder)[2].periods[-1]
    assert f"coverage {period.coverage_pct:.1f} %" in browser.find_element(By.ID, "status").text
    assert len(browser.find_elements(By.CSS_SELECTOR, "#map .disc")) == len(period.active)
    assert len(browser.find_elements(By.CSS_SELECTOR, "#map .dead")) == 10 - period.alive
    first_title = browser.execute_script("return document.querySelector('#map title').textContent")
    assert first_title.startswith(HOSTILE_ID)
    assert browser.get_log("browser") == []


def test_a_plotted_id_is_not_taken_for_mathematics(campaign, tmp_path):
    nodes = campaign[0].with_name("nodes.csv")
    succeeded(cli_here("intervals", nodes, "--node", HOSTILE_ID, "--plot", tmp_path / "p.png"))
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_a_single_run_and_one_without_periods_get_a_report(tmp_path):
    options = ["--peer=mock", "--nodes=3", "--threshold=900"]
    succeeded(cli_here("run", *options, "--out", tmp_path / "dead"))
    for source in (DATA / "format-1" / "run.json", tmp_path / "dead"):
        done = cli_here("report", source, "--out", tmp_path / "page", "--json")
        assert (done.returncode, done.stderr) == (0, "")
        assert "1 run, peer mock" in (tmp_path / "page" / "index.html").read_text()


def test_an_empty_folder_is_refused(tmp_path):
    assert_refused(cli_here("report", tmp_path), "holds no run.json")


def test_the_api_runs_and_plots():
    record = peco_bridge.run(peer="mock", nodes=20, periods=3)
    (line,) = peco_bridge.plot(record).axes[0].lines
    assert list(line.get_ydata()) == [period.coverage_pct for period in record.periods]
