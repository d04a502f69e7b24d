"""Keeping a user's text as text in Markdown, LaTeX and spreadsheets."""

import re
import string
import unicodedata
from collections.abc import Iterable

_MARKDOWN = {ord(mark): f"&#{ord(mark)};" for mark in string.punctuation if mark not in ",;'\"?/%"}
# MathJax reads the finished page, where an entity is a character again, but it never looks across elements.
_MARKDOWN |= {ord(mark): f"<span>&#{ord(mark)};</span>" for mark in "$\\"}

_LATEX = {mark: "\\" + mark for mark in "$_%&#{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    # At the start of a row, these would be read as options of the line break before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_SYMBOLS = {
    "−": "-", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "∞": r"\infty", "∘": r"\circ",
    "∪": r"\cup", "∩": r"\cap", "∧": r"\wedge", "∨": r"\vee", "∈": r"\in", "⊂": r"\subset",
    "⊆": r"\subseteq", "↔": r"\leftrightarrow", "⇒": r"\Rightarrow", "√": r"\surd", "✓": r"\surd",
    "✗": r"\times", "′": "'", "∑": r"\Sigma", "ⁿ": "^n", "ᵐ": "^m", "ᵏ": "^k",
}  # fmt: skip
_SYMBOLS |= {raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_SYMBOLS |= {lowered: f"_{digit}" for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")}
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    _SYMBOLS[_letter] = "\\" + (_name.lower() if _letter.islower() else _name.title())
_SYMBOLS |= {"ς": r"\varsigma", "ο": "o"}
_LATEX |= {symbol: rf"\ensuremath{{{command}}}" for symbol, command in _SYMBOLS.items()}

_SIGNED_NUMBER = re.compile(r"[+-](\d[\d,]*\.?\d*|\.\d+)?([eE][+-]?\d+)?%?")


def one_line(value: object) -> str:
    """`value` as text, with line breaks and control characters turned into spaces."""
    return re.sub(r"[\s\x00-\x1f\x7f]+", " ", str(value)).strip()


def text(value: object) -> str:
    """Escape a label, name or path so that `say` shows it as written. Do not put it between backticks."""
    return one_line(value).translate(_MARKDOWN)


def names(values: Iterable[object]) -> str:
    """Labels as ``a, b and c``, each escaped by `text`. With none, it gives ``none``."""
    *others, last = [text(value) for value in values] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def latex_text(value: object) -> str:
    """Escape text for LaTeX. Greek letters and common symbols become commands that pdfLaTeX knows."""
    composed = unicodedata.normalize("NFC", one_line(value))
    escaped = "".join(_LATEX.get(character, character) for character in composed)
    return re.sub(r"([-',])(?=\1)", r"\1{}", escaped)  # doubled, these would fuse into dashes and quotes


def spreadsheet_text(value: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    is_formula = value.lstrip().startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBER.fullmatch(value)
    return f"'{value}" if is_formula else value
