"""What the reports' HTML pages share."""

import math
from pathlib import Path
from typing import Any

import jinja2

from peco_bridge.files import write_atomically
from peco_bridge.reports.summary import Estimate, printable
from peco_bridge.version import __version__


def write_page(path: Path, template: str, **values: Any) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("peco_bridge.reports", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template(template).render(version=__version__, **values)
    write_atomically(path, printable(page))


def estimate_text(value: Estimate, sign: str = "") -> str:
    if value.count == 0:
        return "–"
    spread = "" if math.isnan(value.half_width) else f" ± {value.half_width:.1f}"
    text = f"{value.mean:{sign}.1f}{spread}"
    return f"{text} *" if value.caveat == "?" else f"{value.caveat} {text}".lstrip()
