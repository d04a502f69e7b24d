"""An executed notebook as the blocks of a chapter, from which the page and every printed format are set."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

from ..errors import InputError, warn
from .citations import SHIPPED_LIBRARY, Citation, entries_for, read_library, worded
from .exports import MAX_HEIGHT_CM, WIDTH_CM
from .live_outputs import without_terminal_codes
from .markup import SVG, code_html, data_uri, prose_html
from .methods_paragraph import methods_sentences
from .references import caption_markdown, linked_citation, stands_for_number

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


def _parsed(html: str = "") -> BeautifulSoup:
    return BeautifulSoup(html, "html.parser")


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
    caption: Tag = field(default_factory=_parsed)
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

    def __init__(self, notebook: NotebookNode, source: Path, record: Mapping[str, Any] | None = None) -> None:
        self.name, self._folder, self._record = source.stem, source.parent, record
        self._settings = notebook.metadata.setdefault("dendrolab", NotebookNode())
        self.width_cm: float = self._settings.get("width_cm", WIDTH_CM)
        self.max_height_cm: float = self._settings.get("max_height_cm", MAX_HEIGHT_CM)
        self.citation_style: str | None = self._settings.get("citation_style")
        self.title = self.summary = ""
        self.contents: list[Heading] = []
        self.blocks: list[Block] = []
        self.entries: dict[str, str] = {}
        self._anchors = {"exports", "record"}
        self._tags: list[str] = []
        for cell in notebook.cells:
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
        self._resolve_references()
        self._resolve_citations()
        self.title = self.title or source.stem
        paragraphs = (part.p for part in self._marked_up(kind="prose") if part.p)
        self.summary = next((plain_text(paragraph) for paragraph in paragraphs), "")

    @property
    def exports(self) -> list[dict[str, Any]]:
        """What the record keeps of each figure, table and file."""
        return [
            block.export | {"caption": plain_text(block.caption)} for block in self.blocks if block.export
        ]

    def _add(self, block: Block) -> None:
        is_asked_for = "print" in self._tags
        is_for_screen = block.kind in ("widget", "file", "stderr") and not is_asked_for
        block.is_printed &= not is_for_screen and "screen-only" not in self._tags
        self.blocks.append(block)

    def _rendered(self, markdown: str, attachments: Mapping[str, Any] | None = None) -> BeautifulSoup:
        known = self._settings.get("pictures", {})
        pictures = {**known, **(attachments or {})}
        soup = prose_html(markdown, self._folder, pictures)
        if read := {name: pictures[name] for name in pictures.keys() - {*known, *(attachments or ())}}:
            self._settings["pictures"] = {**known, **read}
        return soup

    def _add_prose(self, markdown: str, attachments: Mapping[str, Any] | None = None) -> None:
        soup = self._rendered(markdown, attachments)
        if not self.title and soup.h1:
            self.title = soup.h1.extract().get_text().strip()
        self._list_headings(soup)
        self._add(Block("prose", soup))

    def _list_headings(self, soup: Tag) -> None:
        for heading in soup.find_all(["h1", "h2", "h3"], recursive=False):
            title = heading.get_text().strip()
            anchor = title.replace(" ", "-")  # as in Jupyter, so that a notebook's own links hold
            while anchor in self._anchors:
                anchor += "-"
            self._anchors.add(anchor)
            heading["id"] = anchor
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
            self._add(Block(output.name, text=output.text.rstrip()))
            return
        if output.output_type == "error":
            self._add(Block("stderr", text=f"{output.ename}: {output.evalue}"))
            return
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
            block.html = data.get("text/html", "")
            self._add(block)
        elif prose:
            self._add_prose(prose)
            self.blocks[-1].is_printed &= block.kind != "screen-only"
        elif block.kind or block.text:
            block.kind = block.kind or "stdout"
            self._add(block)

    def _marked_up(self, kind: str = "") -> Iterator[Tag]:
        for block in self.blocks:
            if kind in ("", block.kind):
                yield block.html if isinstance(block.html, Tag) else block.caption

    def _links(self) -> list[Tag]:
        return [link for part in self._marked_up() for link in part.select('a[href^="#"]')]

    def _resolve_references(self) -> None:
        shown = {block.anchor: block for block in self.blocks if block.export}
        for link in self._links():
            anchor = unquote(str(link["href"])[1:])
            if anchor in self._anchors or not anchor.startswith(("figure-", "table-")):
                continue
            if anchor not in shown:
                kind, _, name = anchor.partition("-")
                warn(f"{self.name} refers to the {kind} {name!r}, which it never shows. Check the name.")
                link.unwrap()
            elif stands_for_number(link.get_text()) and shown[anchor].export["number"]:
                link.string, link["class"] = shown[anchor].title, "reference"

    def _resolve_citations(self) -> None:
        library = read_library(SHIPPED_LIBRARY) | self._settings.get("library", {})
        cited: list[tuple[Tag, Citation]] = []
        for link in self._links():
            if citation := linked_citation(str(link["href"]), link.get_text(), str(link.get("title", ""))):
                try:
                    self.entries |= entries_for(citation.keys, library)
                    cited.append((link, citation))
                except InputError as error:  # a slip in the prose must not cost a long run
                    warn(f"{self.name}: ", error.parts)
                    link.unwrap()
        if "library" in self._settings:
            self._settings["library"] = self.entries
        if not cited:
            return
        wordings, items = worded([citation for _, citation in cited], self.entries, self.citation_style)
        for (link, citation), words in zip(cited, wordings, strict=True):
            keys = ",".join(quote(key, safe="") for key in citation.keys)
            words.name, words["data-keys"], words["data-at"] = "span", keys, citation.at
            words["data-form"] = "narrative" if citation.narrative else "bracketed"
            link.replace_with(words)
        soup = _parsed("<h2>References</h2>")
        self._list_headings(soup)
        for item in items:
            item.name = "p"
            soup.append(item)
        self._add(Block("references", soup))


def span_citation(span: Tag) -> Citation:
    """The citation that a ``span.citation`` of a document words."""
    keys = tuple(map(unquote, str(span["data-keys"]).split(",")))
    return Citation(keys, str(span["data-at"]), span["data-form"] == "narrative")


def plain_text(part: Tag) -> str:
    """Prose on one line, without its markup."""
    return " ".join(part.get_text().split())
