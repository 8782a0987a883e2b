"""What the reports' HTML pages share."""

import math
import os
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import jinja2

from peco_bridge.files import write_atomically
from peco_bridge.reports.summary import Estimate, printable
from peco_bridge.version import __version__


class Link(NamedTuple):
    text: str
    href: str


def link_to(path: Path, folder: Path) -> Link:
    """From a page in `folder`. It is relative, so that the two can move together."""
    relative = os.path.relpath(path.resolve(), folder.resolve())
    return Link(path.resolve().name, quote(os.fsencode(relative)))


def write_page(path: Path, template: str, **values: Any) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("peco_bridge.reports", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template(template).render(version=__version__, **values)
    write_atomically(path, printable(page))


def estimate_text(value: Estimate, sign: str = "", networks: int = 0) -> str:
    """It says how many values it has, if they are fewer than the `networks` of its table."""
    if value.count == 0:
        return "–"
    spread = "" if math.isnan(value.half_width) else f" ± {value.half_width:.1f}"
    text = f"{value.mean:{sign}.1f}{spread}"
    text = f"{text} *" if value.caveat == "?" else f"{value.caveat} {text}".lstrip()
    return f"{text} (n = {value.count})" if value.count < networks else text
