from selenium.webdriver.common.by import By

import peco_bridge
from support.command_here import json_here
from support.networks import CHAIN, EVERYONE_AWAKE


def test_the_map_shows_the_sink_the_routes_and_who_is_cut_off(browser, nodes_file, tmp_path):
    values = {"deployment": nodes_file(CHAIN), "sink": "-1,1", "periods": 1, **EVERYONE_AWAKE}
    peco_bridge.run(peer="mock", **values).save(tmp_path / "run.json")
    browser.get("file://" + json_here("report", tmp_path / "run.json")["page"])
    shapes = ("sink", "route", "active", "cut-off")
    assert [len(browser.find_elements(By.CSS_SELECTOR, f"#map .{s}")) for s in shapes] == [
        1,
        3,
        3,
        1,
    ]
    assert "1 cut off" in browser.find_element(By.ID, "status").text
    assert "Readings arrived" in browser.find_element(By.ID, "ratios").text
    assert browser.get_log("browser") == []
