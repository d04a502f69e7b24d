"""An executed notebook as the blocks of a chapter, from which the page and every printed format are set."""

import json
import re
from collections import ChainMap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from bs4 import Tag
from nbformat import NotebookNode

from ..errors import InputError, warn
from .escaping import without_terminal_codes
from .exports import MAX_HEIGHT_CM, WIDTH_CM
from .markup import SVG, code_html, data_uri, number_equations, number_footnotes, prose_html, soup_of, tag
from .record import Record, methods_sentences
from .references import (
    SHIPPED_LIBRARY,
    STAND_IN,
    Citation,
    caption_markdown,
    entries_for,
    linked_citation,
    read_library,
    same_works,
    worded,
)

_PICTURES = (SVG, "image/png", "image/jpeg", "image/gif")
_FOLDS = {
    "injected-parameters": "Parameters changed for this run",
    "parameters": "Parameters",
    "helper": "Helpers",
}


class Heading(NamedTuple):
    """An entry of the table of contents."""

    level: int
    anchor: str
    title: str


class Picture(NamedTuple):
    """An embedded picture, and its width on screen in pixels."""

    uri: str
    width: int | None = None


@dataclass
class Block:
    """One piece of a chapter.

    Its `kind` is prose, note, references, code, figure, table, file, widget, picture, html, stdout or stderr.
    """

    kind: str
    html: Tag | str = ""  # parsed where references in it must be found
    text: str = ""
    source: str = ""  # what print sets instead: a cell's code, or a table with all its rows
    pictures: list[Picture] = field(default_factory=list)
    export: dict[str, Any] = field(default_factory=dict)
    caption: Tag = field(default_factory=soup_of)
    is_open: bool = False
    is_printed: bool = True

    @property
    def anchor(self) -> str:
        """The target of links to an export."""
        return f"{self.kind}-{self.export['name']}"

    @property
    def title(self) -> str:
        """``Figure 3``."""
        return f"{self.kind.title()} {self.export['number']}"


class Document:
    """A chapter: its title, summary, contents, blocks and exports, with references and citations resolved.

    Whatever it needs from outside the notebook, it leaves in the notebook's metadata, so that the executed
    notebook and the `record` of its run are enough to set the chapter again.
    """

    def __init__(
        self, notebook: NotebookNode, source: Path, record: Record | None = None, number: int | None = None
    ) -> None:
        self.name, self._folder, self._record = source.stem, source.parent, record
        self._settings = notebook.metadata.setdefault("dendrolab", NotebookNode())
        self._settings.setdefault("pictures", NotebookNode())
        self.width_cm: float = self._settings.get("width_cm", WIDTH_CM)
        self.max_height_cm: float = self._settings.get("max_height_cm", MAX_HEIGHT_CM)
        self.citation_style: str | None = self._settings.get("citation_style")
        self.own_library: dict[str, str] = self._settings.get("library", {})
        self.number: int | None = self._settings.get("number") or number
        self.title = self.summary = ""
        self.contents: list[Heading] = []
        self.blocks: list[Block] = []
        self.entries: dict[str, str] = {}
        self._anchors = {"exports", "record"}
        self._tags: list[str] = []
        self._sections = [0, 0]
        self._is_title_final = False
        for cell in _without_idle_stretches(notebook.cells):
            self._tags = cell.metadata.get("tags", [])
            if cell.cell_type == "markdown":
                self._add_prose(cell.source, cell.get("attachments"))
            elif cell.cell_type == "code" and cell.source.strip():
                self._add_code(cell.source)
                for output in cell.outputs:
                    self._add_output(output)
        self._tags = []
        if record and "width_cm" in self._settings and "Methods" not in self._anchors:  # it has a Chapter
            self._add_methods("## Methods\n\n")
        number_footnotes(self._marked_up())
        self._resolve_references()
        self._resolve_citations()
        self.title = self.title or source.stem
        prose = sorted((b for b in self.blocks if b.kind == "prose"), key=lambda block: not block.is_printed)
        paragraphs = (block.html.p for block in prose if isinstance(block.html, Tag) and block.html.p)
        self.summary = next((plain_text(paragraph) for paragraph in paragraphs), "")

    @property
    def exports(self) -> list[dict[str, Any]]:
        """What the record keeps of each figure, table and file."""
        return [each.export | {"caption": plain_text(each.caption)} for each in self.blocks if each.export]

    def _add(self, block: Block) -> None:
        is_asked_for = "print" in self._tags
        is_for_screen = block.kind in ("widget", "file", "stderr") and not is_asked_for
        block.is_printed &= not is_for_screen and "screen-only" not in self._tags
        self.blocks.append(block)

    def _rendered(self, markdown: str, attachments: dict[str, Any] | None = None) -> Tag:
        return prose_html(markdown, self._folder, ChainMap(self._settings["pictures"], attachments or {}))

    def _add_prose(self, markdown: str, attachments: dict[str, Any] | None = None) -> None:
        soup = self._rendered(markdown, attachments)
        if soup.h1 and not self._is_title_final:
            self.title = soup.h1.extract().get_text().strip()
            self._is_title_final = "screen-only" not in self._tags
        self._list_headings(soup, is_numbered=bool(self.number) and "screen-only" not in self._tags)
        self._add(Block("prose", soup))

    def _list_headings(self, soup: Tag, is_numbered: bool = False) -> None:
        for heading in soup.find_all(["h1", "h2", "h3"], recursive=False):
            title = heading.get_text().strip()
            anchor = title.replace(" ", "-")  # as in Jupyter, so that a notebook's own links hold
            while anchor in self._anchors:
                anchor += "-"
            self._anchors.add(anchor)
            heading["id"] = anchor
            if is_numbered:
                section, part = self._sections
                self._sections = [section, part + 1] if heading.name == "h3" else [section + 1, 0]
                number = f"{self.number}.{self._sections[0]}.{self._sections[1]}".removesuffix(".0")
                heading.insert(0, tag("span", f"{number} ", "section-number"))
                title = f"{number} {title}"
            self.contents.append(Heading(int(heading.name[1]), anchor, title))

    def _add_methods(self, opening: str, unused: Sequence[str] = ()) -> None:
        facts = methods_sentences(self._record, unused) if self._record else ""
        self._add_prose(opening + facts if opening.endswith("\n") else f"{opening} {facts}")

    def _add_code(self, source: str) -> None:
        label = next((label for tag, label in _FOLDS.items() if tag in self._tags), "Code")
        is_shown = "show-code" in self._tags
        is_open = is_shown or label.startswith("Parameters")
        last = self.blocks[-1] if self.blocks else Block("none")
        if last.kind == "code" and not last.is_open and not is_open:  # cells that show nothing share one fold
            last.html = f"{last.html}{code_html(source)}"
            last.text = label if label == last.text else "Code"
        else:
            self._add(Block("code", code_html(source), label, source, is_open=is_open, is_printed=is_shown))

    def _add_output(self, output: NotebookNode) -> None:
        if output.output_type == "stream":
            return self._add(Block(output.name, text=output.text.rstrip()))
        if output.output_type == "error":
            return self._add(Block("stderr", text=f"{output.ename}: {output.evalue}"))
        data, about = output.data, dict(output.metadata.get("dendrolab", {}))
        block = Block(about.get("kind", ""), text=without_terminal_codes(data.get("text/plain", "")))
        block.source = about.pop("printed", "")
        if "files" in about:
            caption = self._rendered(f"<span></span>{caption_markdown(about['caption'])}").p
            assert caption is not None and caption.span is not None
            caption.span.decompose()  # it kept the caption from being read as a list or a heading
            caption.smooth()
            caption.name, block.export, block.caption = "span", about, caption
        if mime := next((mime for mime in _PICTURES if mime in data), None):
            block.pictures = [Picture(data_uri(mime, data[mime]), output.metadata.get(mime, {}).get("width"))]
        prose = data.get("text/markdown") or data.get("text/latex")
        if block.kind == "caption":
            return
        if block.kind == "page":
            next(last for last in reversed(self.blocks) if last.kind == "figure").pictures += block.pictures
        elif block.kind == "methods":
            self._add_methods(prose, about.get("unused", ()))
        elif block.kind == "note":
            if not any(earlier.source == block.source and earlier.is_printed for earlier in self.blocks):
                self._add(Block("note", self._rendered(block.source), about["remedy"], block.source))
        elif block.pictures or "text/html" in data:
            block.is_printed = block.kind != "screen-only"
            if not block.export and block.kind != "widget":
                block.kind = "picture" if block.pictures else "html"
            has_formulas = "<math" in block.source and not about.get("number")  # pandas would not set them
            block.html = block.source if has_formulas else data.get("text/html", "")
            self._add(block)
        elif prose:
            self._add_prose(prose)
            self.blocks[-1].is_printed &= block.kind != "screen-only"
        elif block.kind or block.text:
            block.kind = block.kind or "stdout"
            self._add(block)

    def _marked_up(self) -> list[Tag]:
        return [block.html if isinstance(block.html, Tag) else block.caption for block in self.blocks]

    def _links(self) -> list[Tag]:
        return [link for part in self._marked_up() for link in part.select('a[href^="#"]')]

    def _resolve_references(self) -> None:
        shown = {block.anchor: block for block in self.blocks if block.export}
        equations = number_equations(self._marked_up(), "" if self.number is None else f"{self.number}.")
        targets = (found for part in self._marked_up() for found in part.select("[id], a[name]"))
        anchors = {"", *self._anchors, *(found.get("id") or found["name"] for found in targets)}
        for link in self._links():
            anchor = unquote(str(link["href"])[1:])
            kind, _, name = anchor.partition("-")
            if anchor in equations:
                link.string = equations[anchor]
            elif anchor in shown:
                if STAND_IN.fullmatch(plain_text(link)) and shown[anchor].export["number"]:
                    link.string, link["class"] = shown[anchor].title, "reference"
            elif anchor not in anchors and kind != "cite" and anchor != "References":
                wanted = f"{kind} {name!r}" if kind in ("figure", "table", "equation") else repr(anchor)
                said = f"{self.name} refers to the {wanted}, which it never shows."
                warn(said, code="broken_reference", remedy="Check the name.")
                link.unwrap()

    def _resolve_citations(self) -> None:
        shipped = read_library(SHIPPED_LIBRARY)
        library, own_keys = shipped | self.own_library, same_works(shipped, self.own_library)
        cited: list[tuple[Tag, Citation]] = []
        for link in self._links():
            if citation := linked_citation(str(link["href"]), link.get_text(), str(link.get("title", ""))):
                keys = dict.fromkeys(own_keys.get(key, key) for key in citation.keys)
                citation = citation._replace(keys=tuple(keys))
                try:
                    self.entries |= entries_for(citation.keys, library)
                    cited.append((link, citation))
                except InputError as error:  # a slip in the prose must not cost a long run
                    warn(f"{self.name}: ", error.parts, code="unknown_citation")
                    link.unwrap()
        if "library" in self._settings:
            self._settings["library"] = {k: v for k, v in self.own_library.items() if k in self.entries}
        if not cited:
            return
        wordings, items = worded([citation for _, citation in cited], self.entries, self.citation_style)
        for (link, citation), words in zip(cited, wordings, strict=True):
            words.name, words["data-citation"] = "span", json.dumps(citation)
            link.replace_with(words)
        soup = soup_of("<h2>References</h2>")
        self._list_headings(soup)
        for item in items:
            item.name = "p"
            soup.append(item)
        self._add(Block("references", soup))


def _without_idle_stretches(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """From a cell tagged optional to the next heading, cells count only if one of them shows something."""
    stretches: list[list[NotebookNode]] = [[]]
    for cell in cells:
        has_heading = cell.cell_type == "markdown" and re.search(r"^#+ ", cell.source, re.MULTILINE)
        if has_heading or "optional" in cell.metadata.get("tags", ()):
            stretches.append([])
        stretches[-1].append(cell)
    for stretch in filter(None, stretches):
        if "optional" not in stretch[0].metadata.get("tags", ()) or any(c.get("outputs") for c in stretch):
            yield from stretch


def span_citation(span: Tag) -> Citation:
    """The citation that a ``span.citation`` of a document words."""
    return Citation(*json.loads(str(span["data-citation"])))


def plain_text(part: Tag) -> str:
    """Prose on one line, without its markup."""
    return " ".join(part.get_text().split())
