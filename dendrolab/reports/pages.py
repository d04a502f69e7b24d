"""The HTML page of a report, and the index of all reports."""

import json
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from nbformat import NotebookNode

from ..errors import counted
from .markup import code_html, code_style, data_uri, prose_html
from .outputs import without_terminal_codes
from .record import PAGE_FILE, RECORD_FILE, read_record

INDEX_FILE = "index.html"
GENERATOR_TAG = '<meta name="generator" content="dendrolab">'

_FORMAT_NAMES = {"tex": "LaTeX"}
_PICTURES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif")


@dataclass
class Heading:
    """An entry of the table of contents."""

    level: int
    anchor: str
    title: str


class Page:
    """An executed notebook as the blocks of a page, with its title, summary, contents and exports."""

    def __init__(self, notebook: NotebookNode, source: Path) -> None:
        self.source = source
        self.title = self.summary = ""
        self.contents: list[Heading] = []
        self.exports: list[dict[str, Any]] = []
        self.blocks: list[dict[str, Any]] = []
        self._anchors = {"exports", "record"}
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                self._add_prose(cell.source, cell.get("attachments"))
            elif cell.cell_type == "code" and cell.source.strip():
                self._add_code(cell)
                for output in cell.outputs:
                    self._add_output(output)
        self.title = self.title or source.stem

    def html(self, record: dict[str, Any]) -> str:
        """The whole page."""
        return _templates().get_template("report.html").render(page=self, record=record)

    def _add_prose(self, markdown: str, attachments: dict[str, Any] | None = None) -> None:
        soup = prose_html(markdown, self.source.parent, attachments)
        if not self.title and soup.h1:
            self.title = soup.h1.extract().get_text().strip()
        if not self.summary and soup.p:
            self.summary = " ".join(soup.p.get_text().split())
        for heading in soup.find_all(["h1", "h2", "h3"], recursive=False):
            title = heading.get_text().strip()
            anchor = title.replace(" ", "-")  # as in Jupyter, so that a notebook's own links hold
            while anchor in self._anchors:
                anchor += "-"
            self._anchors.add(anchor)
            heading["id"] = anchor
            self.contents.append(Heading(int(heading.name[1]), anchor, title))
        self.blocks.append({"kind": "prose", "html": str(soup)})

    def _add_code(self, cell: NotebookNode) -> None:
        tags = cell.metadata.get("tags", ())
        label = "Parameters" if "parameters" in tags else "Code"
        label = "Parameters changed for this run" if "injected-parameters" in tags else label
        fold = {"kind": "code", "label": label, "open": label != "Code" or "show-code" in tags}
        last = self.blocks[-1] if self.blocks else {}
        if fold.items() <= last.items():  # cells that show nothing share one fold with the next
            last["html"] += code_html(cell.source)
        else:
            self.blocks.append(fold | {"html": code_html(cell.source)})

    def _add_output(self, output: NotebookNode) -> None:
        if output.output_type == "stream":
            self.blocks.append({"kind": output.name, "text": output.text.rstrip()})
            return
        if output.output_type == "error":
            self.blocks.append({"kind": "stderr", "text": f"{output.ename}: {output.evalue}"})
            return
        data, about = output.data, dict(output.metadata.get("dendrolab", {}))
        plain = without_terminal_codes(data.get("text/plain", ""))
        if about.get("kind") == "caption":
            return
        if "files" in about:
            self.exports.append(dict(about))
        if mime := next((mime for mime in _PICTURES if mime in data), None):
            width = output.metadata.get(mime, {}).get("width")
            picture = {"picture": data_uri(mime, data[mime]), "width": width, "text": plain}
            self.blocks.append({"kind": "picture"} | about | picture)
        elif "text/html" in data:
            self.blocks.append({"kind": "html"} | about | {"html": data["text/html"]})
        elif prose := data.get("text/markdown") or data.get("text/latex"):
            self._add_prose(prose)
        elif about or plain:
            self.blocks.append({"kind": "stdout", "text": plain} | about)


def index_html(folder: Path) -> str:
    """A page that links every report in `folder`."""
    records = {report.name: read_record(report) for report in sorted(folder.iterdir())}
    reports = []
    for name, record in records.items():
        if record and not name.startswith("."):
            figures = [export for export in record["exports"] if export["kind"] == "figure"]
            cover = max(figures, key=lambda figure: figure.get("cover", False), default=None)
            tables = sum(export["kind"] == "table" for export in record["exports"])
            reports.append(record | {"name": name, "cover": cover, "figures": len(figures), "tables": tables})
    return _templates().get_template("index.html").render(reports=reports)


def _format_name(file: str) -> str:
    suffix = file.rpartition(".")[2]
    return _FORMAT_NAMES.get(suffix, suffix.upper())


def _chapter_number(name: str) -> str:
    number = re.match(r"\d+(?=[_ -])", name)
    return str(int(number[0])) if number else ""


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
