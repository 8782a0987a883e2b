"""The look that all figures share, and saving them."""

import io
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from peco_bridge.errors import InputError
from peco_bridge.files import write_atomically

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
# Inches: 84 and 174 mm, which fit one column and both columns of the usual journals.
COLUMN_IN, PAGE_IN = 3.3, 6.85
_SCREEN_DPI = 130  # at which small print can be read

_STYLE: Any = {
    "font.size": 8,
    "hatch.linewidth": 0.35,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "text.parse_math": False,  # ids and names are plain text
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


def style() -> AbstractContextManager[None]:
    return matplotlib.rc_context(_STYLE)


class PaperFigure(Figure):
    """It keeps its style when it is saved, and shows in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with style():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return rendered(self, "png"), {"width": round(_SCREEN_DPI * self.get_figwidth())}


def rendered(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=400 if figure.get_figwidth() <= COLUMN_IN else 200)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("png", "pdf", "svg"):
        raise InputError(f"cannot draw {path}: its name must end in .png, .pdf or .svg")
    write_atomically(path, rendered(figure, kind))
