"""References to figures, tables and sources, the captions that may hold them, and the list of sources.

All are Markdown links. A report finds them by their targets and words them anew. Jupyter has no reference
list to lead to, so there a citation is plain words in a ``<span data-cite>``. typst words it from BibTeX.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape, unescape
from pathlib import Path
from typing import NamedTuple, Self
from urllib.parse import quote, unquote

import typst
from bs4 import BeautifulSoup, Tag

from ..errors import InputError
from ..labels import suggestions
from .escaping import text, typst_string
from .formulas import is_formula, parsed

_CITED = "#cite-"
# Words that only stand in for a number. A link with any other words keeps them.
STAND_IN = re.compile(r"((the|this) )?(figure|table)( [\d.]*\d| above| below| ‘.*’)?", re.IGNORECASE)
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
BIBTEX_FILE = "references.bib"
SHIPPED_LIBRARY = Path(__file__).with_name(BIBTEX_FILE)
SHIPPED_STYLE = Path(__file__).with_name("templates") / "citations.csl"

_ENTRY_START = re.compile(r"^(?=[ \t]*@\w+\s*[{(])", re.MULTILINE)
_KEY = re.compile(r"\s*@(\w+)\s*[{(]\s*([^\s,=]+)")
_PARENT = re.compile(r"\bcrossref\s*=\s*[{\"]\s*([^\s}\"]+)", re.IGNORECASE)
_FIELD = re.compile(r'\b(doi|title|year|date)\s*=\s*(\{(?:[^{}]|\{[^{}]*\})*\}|"[^"]*"|\d+)', re.IGNORECASE)
_PUBLISHER = re.compile(r"\bpublisher\s*=", re.IGNORECASE)
_SCHOOL = re.compile(r'\b(?:school|institution)\s*=\s*[{"]((?:[^{}"]|\{[^{}]*\})*)[}"]', re.IGNORECASE)
_FONT = re.compile(r"\\(text(it|bf|sc|sl|rm|sf|tt|normal)|emph|mkbibemph)\s*(?=\{)|\\(it|em|bf|sc)\b\s*")
_TEXT_SCRIPT = re.compile(r"\\text(sub|super)script\{([^{}]*)\}")
_FORMULA = re.compile(r"(?<!\\)\$([^$,\n]{1,40})\$")
_SCRIPT = re.compile(r"([_^])(?:\{([0-9+-]+)\}|([0-9+-]))")
_SMALL = {
    "_": str.maketrans("0123456789+-", "₀₁₂₃₄₅₆₇₈₉₊₋"),
    "^": str.maketrans("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"),
}
_ABBREVIATION = "@string "  # in front of an abbreviation's name, so that it is no key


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


class Citation(NamedTuple):
    """Works cited together. `at` is a place in the last; a `narrative` one is part of the sentence."""

    keys: Sequence[str]
    at: str = ""
    narrative: bool = False

    def typst(self) -> str:
        """The citation in typst's markup."""
        form = ', form: "prose"' if self.narrative else ""
        calls = [f"#cite(label({typst_string(key)}){form});" for key in self.keys]
        if self.at:
            calls[-1] = f"{calls[-1].removesuffix(');')}, supplement: {typst_string(self.at)});"
        if self.narrative and len(calls) > 1:
            return f"{', '.join(calls[:-1])} and {calls[-1]}"
        return "".join(calls)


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


def read_library(path: Path) -> dict[str, str]:
    """The text of each entry of a BibTeX file, by key."""
    content = path.read_bytes()
    try:
        source = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:  # from an older reference manager
        source = content.decode("cp1252", errors="replace")
    entries: dict[str, str] = {}
    for entry in _ENTRY_START.split(source.replace("\r\n", "\n")):
        found = _KEY.match(entry)
        if found and (kind := found[1].lower()) not in ("comment", "preamble"):
            entries.setdefault(_ABBREVIATION + found[2] if kind == "string" else found[2], entry.strip())
    if not entries:
        raise InputError(f"{path} has no BibTeX entry, such as @article{{key, ...}}. Export it as BibTeX.")
    return entries


def same_works(shipped: Mapping[str, str], own: Mapping[str, str]) -> dict[str, str]:
    """For each shipped work that the user has under another key, that key. A DOI tells, or title and year."""

    def marks(entry: str) -> list[str]:
        fields = {name.lower(): re.sub(r"\W|_", "", value.lower()) for name, value in _FIELD.findall(entry)}
        doi, year = re.sub(r"^\D*", "", fields.get("doi", "")), fields.get("year", fields.get("date", ""))
        return [mark for mark in (doi, "title" in fields and fields["title"] + year[:4]) if mark]

    keys = {mark: key for key, entry in own.items() for mark in marks(entry)}
    others = {key: entry for key, entry in shipped.items() if key not in own}
    return {key: keys[mark] for key, entry in others.items() for mark in marks(entry) if mark in keys}


def entries_for(keys: Iterable[str], library: Mapping[str, str]) -> dict[str, str]:
    """These entries, and those that they draw on. A flaw elsewhere in a large library then does no harm."""
    chosen = {key: entry for key, entry in library.items() if key.startswith(_ABBREVIATION)}
    for key in keys:
        if key not in library:
            own = 'Give your own entries as Chapter(bibliography="mine.bib").'
            raise InputError(f"No BibTeX entry has the key {key!r}.{suggestions([key], library)} {own}")
        chosen[key] = library[key]
        chosen |= {parent: library[parent] for parent in _PARENT.findall(library[key]) if parent in library}
    return chosen


def bibtex(entries: Mapping[str, str]) -> str:
    """Entries as a file, abbreviations first."""
    keys = sorted(entries, key=lambda key: not key.startswith(_ABBREVIATION))
    return "\n\n".join(entries[key] for key in keys) + "\n"


def _without_markup(entry: str) -> str:
    """typst would print the commands of a title such as ``\\textit{Quercus} and CO$_2$``."""

    def characters(formula: re.Match[str]) -> str:
        root = parsed(_SCRIPT.sub(lambda part: (part[2] or part[3]).translate(_SMALL[part[1]]), formula[1]))
        return formula[0] if root is None else "{" + "".join(root.itertext()) + "}"

    entry = _TEXT_SCRIPT.sub(lambda part: f"${'_' if part[1] == 'sub' else '^'}{{{part[2]}}}$", entry)
    return _FORMULA.sub(characters, _FONT.sub("", entry))


def typst_bibliography(entries: Mapping[str, str], style: str | None) -> str:
    """The reference list in typst's markup. `style` is the text of a CSL file."""
    style = style or SHIPPED_STYLE.read_text(encoding="utf-8")
    # typst would leave out the university of a thesis, and the institution of a report.
    entries = {
        key: entry if _PUBLISHER.search(entry) else _SCHOOL.sub(r"publisher = {{\1}}", entry, count=1)
        for key, entry in entries.items()
    }
    source, wording = typst_string(_without_markup(bibtex(entries))), typst_string(style)
    return f"#bibliography(bytes({source}), style: bytes({wording}), title: none)"


def worded(
    citations: Sequence[Citation], entries: Mapping[str, str], style: str | None = None
) -> tuple[list[Tag], list[Tag]]:
    """Each citation, and each item of the reference list, as HTML. Links lead from one to the other."""
    lines = [f'#html.elem("div", attrs: (class: "citation"))[{citation.typst()}]' for citation in citations]
    source = "\n".join([*lines, typst_bibliography(entries, style)])
    try:
        page = typst.compile(source.encode(), format="html", ignore_system_fonts=True)
    except typst.TypstError as error:
        keys = ", ".join(dict.fromkeys(key for citation in citations for key in citation.keys))
        raise InputError(f"Cannot cite {keys}: {error.message}. Mend the BibTeX entry or style.") from None
    soup = BeautifulSoup(page, "html.parser", from_encoding="utf-8")
    if soup.select_one("[role=doc-noteref]"):
        raise InputError("The citation style makes footnotes. Choose an author-year or a numbered style.")
    return list(soup.select("div.citation")), list(soup.select("[role=doc-bibliography] li"))
