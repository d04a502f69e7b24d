"""The HTML page of a report, and the index of all reports."""

import json
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import jinja2

from ..errors import InputError, counted
from ..io.atomic import write_text
from .citations import BIBTEX_FILE, bibtex, read_library
from .document import Document
from .markup import code_style
from .record import PAGE_FILE, RECORD_FILE, reports_in

INDEX_FILE = "index.html"
GENERATOR_TAG = '<meta name="generator" content="dendrolab">'

_FORMAT_NAMES = {"tex": "LaTeX", "docx": "Word"}
_TO_OTHER_REPORT = re.compile(rf'(?<=<a )(?:data-)?(href="\.\./([^/"]+)/{PAGE_FILE})')


def page_html(document: Document, record: dict[str, Any]) -> str:
    """The whole page of a report."""
    return _templates().get_template("report.html").render(page=document, record=record)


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
        listed.append(
            record | {"name": report.name, "cover": cover, "figures": len(figures), "tables": tables}
        )
        with suppress(OSError, InputError):  # another run is replacing it, or it cites nothing of ours
            html = (report / PAGE_FILE).read_text(encoding="utf-8")
            if (linked := _TO_OTHER_REPORT.sub(attribute, html)) != html:
                write_text(report / PAGE_FILE, linked)
            entries |= read_library(report / BIBTEX_FILE)
    write_text(folder / INDEX_FILE, _templates().get_template("index.html").render(reports=listed))
    if entries:  # BibTeX refuses an entry that two chapters' files both have
        write_text(folder / "dendrolab.bib", bibtex(entries))


def _format_name(file: str) -> str:
    stem, _, suffix = file.rpartition(".")
    page = re.search(r"\.page(\d+)$", stem)
    name = _FORMAT_NAMES.get(suffix, suffix.upper())
    return f"{name} {page[1]}" if page else name


def _chapter_number(record: dict[str, Any]) -> int | None:
    number = re.match(r"\d+(?=[_ -])", record["name"])
    return record.get("number") or (number and int(number[0]))


def duration(seconds: float) -> str:
    """``42 s`` or ``2 min 5 s``."""
    minutes, rest = divmod(max(round(seconds), 1), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters.update(
        format_name=_format_name,
        chapter_number=_chapter_number,
        duration=duration,
        counted=counted,
        literal=lambda value: json.dumps(value, ensure_ascii=False),
    )
    templates.globals.update(
        code_style=code_style(),
        generator_tag=GENERATOR_TAG,
        index_file=INDEX_FILE,
        page_file=PAGE_FILE,
        record_file=RECORD_FILE,
    )
    return templates
