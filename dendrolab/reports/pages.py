"""The HTML page of a report, and the index of all reports."""

import json
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

import jinja2
from pygments.formatters import HtmlFormatter

from ..errors import InputError, counted
from ..io.atomic import write_text
from .document import Document
from .record import PAGE_FILE, RECORD_FILE, Record, reports_in
from .references import BIBTEX_FILE, bibtex, read_library

INDEX_FILE = "index.html"
GENERATOR_TAG = '<meta name="generator" content="dendrolab">'

_CODE_COLOURS = HtmlFormatter().get_token_style_defs(".highlight")
_FORMAT_NAMES = {"tex": "LaTeX", "docx": "Word"}
_TO_OTHER_REPORT = re.compile(rf'(?<=<a )(?:data-)?(href="\.\./([^/"]+)/{PAGE_FILE})')


def page_html(document: Document, record: Record) -> str:
    """The whole page of a report."""
    return _PAGES.get_template("report.html").render(page=document, record=record)


def link_reports(folder: Path) -> None:
    """Write the index. A link from one report to another is plain words until that one is there too."""

    def attribute(link: re.Match[str]) -> str:
        return link[1] if (folder / unquote(link[2]) / PAGE_FILE).exists() else f"data-{link[1]}"

    listed = []
    entries: dict[str, str] = {}
    for report, record in reports_in(folder).items():
        figures = [export for export in record["exports"] if export["kind"] == "figure"]
        cover = max(figures, key=lambda figure: figure.get("cover", False), default=None)
        tables = sum(export["kind"] == "table" for export in record["exports"])
        listed.append(record | dict(name=report.name, cover=cover, figures=len(figures), tables=tables))
        with suppress(OSError, InputError):  # another run is replacing it, or it cites nothing of ours
            html = (report / PAGE_FILE).read_text(encoding="utf-8")
            if (linked := _TO_OTHER_REPORT.sub(attribute, html)) != html:
                write_text(report / PAGE_FILE, linked)
            entries |= read_library(report / BIBTEX_FILE)
    write_text(folder / INDEX_FILE, _PAGES.get_template("index.html").render(reports=listed))
    if entries:  # BibTeX refuses an entry that two chapters' files both have
        write_text(folder / "dendrolab.bib", bibtex(entries))


def _format_name(file: str) -> str:
    stem, _, suffix = file.rpartition(".")
    page = re.search(r"\.page(\d+)$", stem)
    name = _FORMAT_NAMES.get(suffix, suffix.upper())
    return f"{name} {page[1]}" if page else name


def _chapter_number(record: Record) -> int | None:
    number = re.match(r"\d+(?=[_ -])", record["name"])
    return record.get("number") or (number and int(number[0]))


def duration(seconds: float) -> str:
    """``42 s`` or ``2 min 5 s``."""
    minutes, rest = divmod(max(round(seconds), 1), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


_PAGES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__), autoescape=True, trim_blocks=True, lstrip_blocks=True
)
_PAGES.filters.update(format_name=_format_name, chapter_number=_chapter_number, duration=duration)
_PAGES.filters.update(counted=counted, literal=lambda value: json.dumps(value, ensure_ascii=False))
_PAGES.globals.update(index_file=INDEX_FILE, page_file=PAGE_FILE, record_file=RECORD_FILE)
_PAGES.globals.update(generator_tag=GENERATOR_TAG, code_style="\n".join(_CODE_COLOURS))
