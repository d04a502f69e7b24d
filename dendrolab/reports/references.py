"""References to figures, tables and sources, and the captions that may hold them.

All are Markdown links. A report finds them by their targets and words them anew. Jupyter has no reference
list to lead to, so there a citation is plain words in a ``<span data-cite>``.
"""

import re
from html import escape, unescape
from typing import Self
from urllib.parse import quote, unquote

from .citations import Citation
from .escaping import text
from .formulas import is_formula

_CITED = "#cite-"
# Words that only stand in for a number. A link with any other words keeps them.
_STAND_IN = re.compile(r"((the|this) )?(figure|table)( [\d.]*\d| above| below| ‘.*’)?", re.IGNORECASE)
_CITATION = re.compile(r'\[([^][]*)\]\(#cite-([^\s()"]+)(?: "([^"]*)")?\)')
_CAPTION_PART = re.compile(
    r"(?P<escaped><span>&#\d+;</span>|&#\d+;)"
    r"|(?P<link>\[(?P<words>[^][]*)\]\(#(?:figure|table|cite)-[^\s()]+(?: \"[^\"]*\")?\))"
    r"|(?P<equation>\\eqref\{[^{}]+\})"
    r"|(?P<formula>\$(?=\S)[^$]+(?<=\S)\$(?!\d))"  # pandoc's rule, under which "$5 or $6" is text
    r"|(?P<apostrophe>(?<=\w)'(?=s\b))"
    r"|.",
    re.DOTALL,
)


class Reference(str):
    """A link to a figure or table, for `say` and captions. It reads "Figure 3".

    Attributes
    ----------
    kind : {"figure", "table"}
    name : str
    number : int, str or None
        In a numbered chapter, text such as ``"4.2"``. None if it is yet to be shown: the report fills it in.

    Examples
    --------
    >>> dl.reports.Chapter().ref("table", "scores").name
    'scores'
    """

    kind: str
    name: str
    number: int | str | None

    def __new__(cls, kind: str, name: str, number: int | str | None = None) -> Self:
        words = f"{kind.title()} {number or f'‘{text(name)}’'}"
        reference = super().__new__(cls, f"[{words}](#{kind}-{quote(name)})")
        reference.kind, reference.name, reference.number = kind, name, number
        return reference

    def __getnewargs__(self) -> tuple[str, str, int | str | None]:  # type: ignore[override]
        return self.kind, self.name, self.number

    def _ipython_display_(self) -> None:
        """As a cell's value it shows nothing: its figure is there already."""


def stands_for_number(words: str) -> bool:
    """Whether a link's words are to be replaced by "Figure 3"."""
    return _STAND_IN.fullmatch(" ".join(words.split())) is not None


def citation_link(citation: Citation, words: str) -> str:
    """The Markdown that `linked_citation` reads back."""
    keys = ",".join(quote(key, safe="") for key in citation.keys)
    place = ' "{}"'.format(citation.at.replace('"', "”").replace("\\", "/")) if citation.at else ""
    return f"[{text(words)}]({_CITED}{keys}{place})"


def with_plain_citations(markdown: str) -> str:
    """Markdown in which no citation is a link."""

    def span(link: re.Match[str]) -> str:
        place = f' title="{escape(link[3])}"' if link[3] else ""
        return f'<span data-cite="{link[2]}"{place}>{link[1]}</span>'

    return _CITATION.sub(span, markdown)


def linked_citation(target: str, words: str, title: str) -> Citation | None:
    """What a link cites, if anything. Words that open with a bracket ask for a citation in brackets."""
    if not target.startswith(_CITED):
        return None
    keys = tuple(map(unquote, target.removeprefix(_CITED).split(",")))
    return Citation(keys, title, narrative=not words.lstrip().startswith(("(", "[")))


def caption_markdown(caption: str) -> str:
    """A caption as Markdown. Formulas, references and what `text` has escaped stay; all else is escaped."""

    def escaped(plain: str) -> str:
        return "".join(" " if character.isspace() else text(character) for character in plain)

    def part(found: re.Match[str]) -> str:
        is_plain = not found.lastgroup or (found["formula"] and not is_formula(found[0][1:-1]))
        return escaped(found[0]) if is_plain else " ".join(found[0].split())

    return _CAPTION_PART.sub(part, caption).strip()


def caption_parts(caption: str) -> list[tuple[str, bool]]:
    """A caption as runs of plain text and of LaTeX mathematics, each with whether it is mathematics."""
    parts = [("", False)]
    for found in _CAPTION_PART.finditer(caption):
        if found["formula"] and is_formula(found[0][1:-1]):
            parts += [(found[0][1:-1], True), ("", False)]
        else:
            escaped = found["words"] if found["link"] else found["escaped"]
            plain = found[0] if escaped is None else unescape(re.sub("</?span>", "", escaped))
            parts[-1] = (parts[-1][0] + plain, False)
    return parts
