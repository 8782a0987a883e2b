"""The map of a plan and of a run, in a browser that reaches no host."""

import re

from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select

import peco_bridge
from peco_bridge.reports.report import write_report
from support.commands import eventually
from support.sites import ORCHARD, points_file


def text_of(browser, name):
    return browser.find_element(By.ID, name).text


def shapes(browser, selector):
    return browser.find_elements(By.CSS_SELECTOR, f"#map {selector}")


def metres_a_pixel(browser):
    scale = browser.find_element(By.ID, "scale")
    return float(scale.text.removesuffix(" m")) / scale.size["width"]


def test_a_plans_page_answers_and_can_be_explored(browser, tmp_path):
    plan = peco_bridge.plan(
        ORCHARD / "site.toml", effort=0.02, sensing_range=19, target_coverage=80
    )
    plan.save(tmp_path / "plan.json")
    browser.set_window_size(1100, 1000)
    browser.get(write_report(tmp_path / "plan.json", tmp_path / "report")[0].as_uri())
    answer = f"The plan keeps 80 % of the outline covered for {plan.lifetime} periods"
    assert browser.find_element(By.TAG_NAME, "h1").text.startswith(answer)
    assert "Columns that were not used: tree" in text_of(browser, "assumptions")
    assert shapes(browser, ".edge")[0].get_attribute("d").count("Z") == 2  # with the pond
    assert len(shapes(browser, ".disc")) == len(plan.periods[0])

    width_px = shapes(browser, ".edge")[0].size["width"]
    assert abs(width_px * metres_a_pixel(browser) / plan.deployment.field.width - 1) < 0.03
    ActionChains(browser).move_to_element(shapes(browser, ".node")[30]).perform()
    node, latitude, longitude, pct = (
        (ORCHARD / "sensors.csv").read_text().split("\n")[31].split(",")[:4]
    )
    place = f"{float(latitude):.6f}° N, {float(longitude):.6f}° E"
    assert text_of(browser, "pointed").startswith(
        f"Node {node} at {place}: battery {311.04 * int(pct):,.0f} J"
    )

    before = metres_a_pixel(browser)
    browser.find_element(By.ID, "zoom-in").click()
    assert abs(before / metres_a_pixel(browser) - 2) < 0.05
    browser.find_element(By.ID, "play").click()
    eventually(lambda: int(re.match(r"Period (\d+)", text_of(browser, "status"))[1]) > 2, 20)

    layer = Select(browser.find_element(By.ID, "layer"))
    layer.select_by_value("blind")
    assert f"{plan.longest_blind_periods} periods" in text_of(browser, "key")
    assert (len(shapes(browser, "image")), len(shapes(browser, ".blindest"))) == (1, 1)
    layer.select_by_value("reach")
    assert f"{plan.reachable_pct:.1f} % of the ground" in text_of(browser, "status")
    grey = browser.execute_script("return run.covered.flat().filter((v) => v == -1).length")
    assert grey == (~plan.watch.in_reach).sum() > 0
    assert browser.get_log("browser") == []


def test_a_runs_page_has_leaders_and_targets_and_no_lone_bar(browser, run, tmp_path):
    targets = points_file(tmp_path, [(5, 5), (30, 12), (70, 12)])
    record = run(protocol="peco-coop", nodes=80, periods=2, targets=targets, target_coverage=60)
    record.save(tmp_path / "run.json")
    browser.get(write_report(tmp_path / "run.json", tmp_path / "report")[0].as_uri())
    assert (
        "60 % of the 3 targets covered for at least 2"
        in browser.find_element(By.TAG_NAME, "h1").text
    )
    assert len(shapes(browser, ".leader")) == len(record.periods[0].leaders) >= 14
    ActionChains(browser).move_to_element(shapes(browser, ".target")[2]).perform()
    assert text_of(browser, "pointed") == "Target t2: out of every node's reach"
    assert browser.get_log("browser") == []
    for name in ("energy", "lifetime"):
        assert not any(
            type(c).__name__ == "BarContainer"
            for c in peco_bridge.plot(record, name).axes[0].containers
        )
