"""Plain text as LaTeX that needs no package but booktabs, under any engine and font encoding."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence

_HEAD_WIDTH = 12  # characters, about as wide as a mean with its interval
_SYMBOLS = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*`"},  # at a row's start, \\ would take them as its own
    **{sign: f"${sign}$" for sign in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': r"\texttt{\char34}",
    "±": r"$\pm$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "×": r"$\times$",
    "−": "$-$",
    "–": r"\textendash{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0307\u0308\u030a\u030c\u0327", "`'^~.\"rvc", strict=True)
)


def escaped(text: str) -> str:
    one_line = unicodedata.normalize("NFC", " ".join(text.split()))
    return re.sub("-(?=-)", "-{}", "".join(map(_character, one_line)))  # -- would be a dash


def tabular(comment: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """The rows' cells are LaTeX already."""
    sides = "l" + "r" * (len(header) - 1)
    lines = [
        *(f"% {line}" for line in textwrap.wrap(comment, 98)),
        r"% Needs \usepackage{booktabs}.",
        rf"\begin{{tabular}}{{{sides}}}",
        r"\toprule",
        " & ".join(map(_head, header, sides)) + r" \\",
        r"\midrule",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _head(text: str, side: str) -> str:
    lines = list(map(escaped, textwrap.wrap(text, _HEAD_WIDTH, break_long_words=False)))
    stacked = r"\\".join(lines)
    if len(lines) < 2:
        return stacked
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def _character(sign: str) -> str:
    if sign in _SYMBOLS or " " <= sign <= "~":
        return _SYMBOLS.get(sign, sign)
    letter, *marks = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    code = f"(U+{ord(sign):04X})"
    # pdfLaTeX stops at a character that it does not know. XeLaTeX and LuaLaTeX take any.
    return rf"{{\ifdefined\Umathchar {sign}\else {code}\fi}}" if sign.isprintable() else code
