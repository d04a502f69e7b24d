"""Picking entries out of BibTeX files, and having typst word the citations and the reference list."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import typst
from bs4 import BeautifulSoup, Tag

from ..errors import InputError
from .escaping import typst_string
from .formulas import parsed

BIBTEX_FILE = "references.bib"
SHIPPED_LIBRARY = Path(__file__).with_name(BIBTEX_FILE)
SHIPPED_STYLE = Path(__file__).with_name("templates") / "citations.csl"

_ENTRY_START = re.compile(r"^(?=[ \t]*@\w+\s*[{(])", re.MULTILINE)
_KEY = re.compile(r"\s*@(\w+)\s*[{(]\s*([^\s,=]+)")
_PARENT = re.compile(r"\bcrossref\s*=\s*[{\"]\s*([^\s}\"]+)", re.IGNORECASE)
_FIELD = re.compile(r'\b(doi|title|year|date)\s*=\s*(\{(?:[^{}]|\{[^{}]*\})*\}|"[^"]*"|\d+)', re.IGNORECASE)
_PUBLISHER = re.compile(r"\bpublisher\s*=", re.IGNORECASE)
_SCHOOL = re.compile(r'\b(?:school|institution)\s*=\s*[{"]((?:[^{}"]|\{[^{}]*\})*)[}"]', re.IGNORECASE)
_FONT = re.compile(
    r"\\(?:text(?:it|bf|sc|sl|rm|sf|tt|normal)|emph|mkbibemph)\s*(?=\{)|\\(?:it|em|bf|sc)\b\s*"
)
_TEXT_SCRIPT = re.compile(r"\\text(sub|super)script\{([^{}]*)\}")
_FORMULA = re.compile(r"(?<!\\)\$([^$,\n]{1,40})\$")
_SCRIPT = re.compile(r"([_^])(?:\{([0-9+-]+)\}|([0-9+-]))")
_SMALL = {
    "_": str.maketrans("0123456789+-", "₀₁₂₃₄₅₆₇₈₉₊₋"),
    "^": str.maketrans("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"),
}
_ABBREVIATION = "@string "  # in front of an abbreviation's name, so that it is no key


class Citation(NamedTuple):
    """Works cited together. `at` is a place in the last; a `narrative` one is part of the sentence."""

    keys: tuple[str, ...]
    at: str = ""
    narrative: bool = False

    def typst(self) -> str:
        """The citation in typst's markup."""
        form = ', form: "prose"' if self.narrative else ""
        places = [""] * (len(self.keys) - 1) + [f", supplement: {typst_string(self.at)}" if self.at else ""]
        calls = [
            f"#cite(label({typst_string(key)}){form}{place});"
            for key, place in zip(self.keys, places, strict=True)
        ]
        if self.narrative and len(calls) > 1:
            return f"{', '.join(calls[:-1])} and {calls[-1]}"
        return "".join(calls)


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
            near = difflib.get_close_matches(key, library, n=1)
            hint = f" Did you mean {near[0]!r}?" if near else ""
            raise InputError(
                f"No BibTeX entry has the key {key!r}.{hint} "
                'Give your own entries as Chapter(bibliography="mine.bib").'
            )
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
        raise InputError(
            f"Cannot cite {keys}: {error.message}. Mend the BibTeX entry or the style."
        ) from None
    soup = BeautifulSoup(page, "html.parser", from_encoding="utf-8")
    if soup.select_one("[role=doc-noteref]"):
        raise InputError("The citation style makes footnotes. Choose an author-year or a numbered style.")
    return list(soup.select("div.citation")), list(soup.select("[role=doc-bibliography] li"))
