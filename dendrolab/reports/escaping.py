"""Keeping a user's text as text in Markdown, LaTeX, typst and spreadsheets."""

import re
import string
import unicodedata
from collections.abc import Iterable

_MARKDOWN = {ord(mark): f"&#{ord(mark)};" for mark in string.punctuation if mark not in ",;'\"?/%"}
# MathJax reads the finished page, where an entity is a character again, but it never looks across elements.
# Nor does print curl a quotation mark that has an element to itself.
_MARKDOWN |= {ord(mark): f"<span>&#{ord(mark)};</span>" for mark in '$\\"'}
_TYPST_MARK = re.compile(r"[][\\#$*_`<>@~=+/'\"-]|(?<=[\d.])\.")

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


def without_terminal_codes(stream: str) -> str:
    """Text without colours and cursor movements."""
    return re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", stream)


def text(value: object) -> str:
    """Escape a label, name or path so that `say` and captions show it as written.

    Parameters
    ----------
    value : object
        Anything that has a text. Do not put the result between backticks.

    Returns
    -------
    str
        Markdown.

    Examples
    --------
    >>> dl.reports.text("well_7")
    'well&#95;7'
    """
    return one_line(value).translate(_MARKDOWN)


def names(values: Iterable[object]) -> str:
    """List labels as in a sentence, each escaped by `text`.

    Parameters
    ----------
    values : iterable
        The labels.

    Returns
    -------
    str
        Markdown. With no labels, it is ``none``.

    Examples
    --------
    >>> dl.reports.names(["marl", "sand", "silt"])
    'marl, sand and silt'
    """
    *others, last = [text(value) for value in values] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def latex_text(value: object) -> str:
    """Escape text for LaTeX. Greek letters and common symbols become commands that pdfLaTeX knows."""
    return latex_words(one_line(value))


def latex_words(words: str) -> str:
    """As `latex_text`, for a part of a line, whose spaces at the ends matter."""
    composed = unicodedata.normalize("NFC", re.sub(r"[ \x00-\x1f\x7f]+", " ", words))
    escaped = "".join(_LATEX.get(character, character) for character in composed)
    return re.sub(r"([-',])(?=\1)", r"\1{}", escaped)  # doubled, these would fuse into dashes and quotes


def typst_text(words: str) -> str:
    """Escape a part of a line for typst's markup."""
    return _TYPST_MARK.sub(r"\\\g<0>", re.sub(r"[ \x00-\x1f\x7f\x85\u2028\u2029]+", " ", words))


def typst_string(value: str) -> str:
    """Text as a string in typst's code."""
    return '"{}"'.format(re.sub(r'[\\"\x00-\x1f]', lambda mark: f"\\u{{{ord(mark[0]):x}}}", value))


def spreadsheet_text(value: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    is_formula = value.lstrip().startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBER.fullmatch(value)
    return f"'{value}" if is_formula else value
