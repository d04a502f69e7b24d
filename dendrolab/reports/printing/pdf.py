"""Chapters as PDF. They are written in typst's markup, which needs no package and so no network."""

import json
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from urllib.parse import unquote

import typst
from bs4 import NavigableString, Tag
from bs4.element import PageElement

from ...errors import InputError, warn
from ...plot.painting.fonts import families_for
from ..document import Block, Document, span_citation
from ..escaping import typst_string, typst_text
from ..exports import MAX_HEIGHT_CM, WIDTH_CM
from ..formulas import typst_formula
from ..references import typst_bibliography
from .grids import PADDING, POINTS_PER_CM, Panel, Row, panels, pieces
from .parts import Paper, Plate, Plates, code_lines, first_sentence, fitted, paper_for, printed_blocks, target

_DEFINITIONS = Path(__file__).parents[1] / "templates" / "chapter.typ"
_IMPORT = '#import "@local/dendrolab:0.0.0"'
_MANIFEST = '[package]\nname = "dendrolab"\nversion = "0.0.0"\nentrypoint = "chapter.typ"\n'
_ROOM = "#page(layout(room => [#metadata((room.width.cm(), room.height.cm())) <text-block>]))"
_USUAL_PAPER = paper_for(WIDTH_CM, MAX_HEIGHT_CM)
_WRAPPERS = {
    "em": "emph", "i": "emph", "strong": "strong", "b": "strong", "summary": "strong", "dt": "strong",
    "sub": "sub", "sup": "super", "u": "underline", "del": "strike", "s": "strike",
    "blockquote": "quote(block: true)",
}  # fmt: skip
_PARAGRAPHS = {"p", "div", "details", "summary", "dt", "dd", "figure", "figcaption"}
# typst's own fonts have the European scripts. For any other that no font has, it silently prints boxes.
_FOREIGN_LETTER = re.compile("[\u0530-\u1cff\u2e80-\ud7ff\uf900-\uffdc\U0001f000-\U0003ffff]")
_LONGEST_WORD = 22  # ems
_CODE_COLUMNS_PER_CM = 6
_FLOATING_SHARE = 0.95  # of the greatest height; a taller table runs over pages instead of floating


def write_pdf(document: Document, file: Path, template: Path | None) -> None:
    """Write a chapter into its report's folder."""
    file.write_bytes(typeset([(document, file.parent)], template=template))


def typeset(
    reports: Sequence[tuple[Document, Path]], book_title: str | None = None, template: Path | None = None
) -> bytes:
    """One chapter as a PDF or, given a title, several as a book with contents and one reference list."""
    documents = [document for document, _ in reports]
    width = max(document.width_cm for document in documents)
    paper = paper_for(width, max(document.max_height_cm for document in documents))
    title = book_title or documents[0].title
    lines = [_preamble(title, _USUAL_PAPER if template else paper, template)]
    paper = typst_paper(template) if template else paper
    if book_title:
        lines.append(f"#show: book.with({typst_string(title)})")
    with _workplace(repr(title), template) as (scratch, options):
        for place, (document, folder) in enumerate(reports):
            lines.append(_Chapter(fitted(document, paper), folder, scratch / str(place)).markup(paper))
        if entries := {key: entry for document in documents for key, entry in document.entries.items()}:
            style = next(filter(None, (document.citation_style for document in documents)), None)
            heading = f"#heading(level: {1 if book_title else 2}, numbering: none)[References]"
            lines += [heading, typst_bibliography(entries, style)]
        source = "\n\n".join(lines)
        families_for("".join(sorted(set(_FOREIGN_LETTER.findall(source)))))  # warns where no font has them
        content, doubts = typst.compile_with_warnings(source.encode(), format="pdf", **options)
    for doubt in dict.fromkeys(doubt.message for doubt in doubts if template):  # such as an unknown font
        warn(f"With {template}, typst says: {doubt}.", code="template")
    assert isinstance(content, bytes)
    return content


@contextmanager
def _workplace(what: str, template: Path | None) -> Iterator[tuple[Path, dict[str, Any]]]:
    """A folder for pictures, and typst's options. Ours is a package, so that paths start at the template."""
    with TemporaryDirectory() as scratch:
        package = Path(scratch, "local/dendrolab/0.0.0")
        package.mkdir(parents=True)
        (package / "typst.toml").write_text(_MANIFEST, encoding="utf-8")
        shutil.copy(_DEFINITIONS, package)
        try:
            yield package, {"root": str(template.parent) if template else scratch, "package_path": scratch}
        except RuntimeError as error:  # a query raises no TypstError
            raise InputError(f"Cannot typeset {what}: {getattr(error, 'message', error)}.") from None


def _preamble(title: str, paper: Paper, template: Path | None) -> str:
    """Our rules, then the template's, which win. Our names come last, in case it uses the same."""
    own = template.read_text("utf-8-sig", "replace") if template else ""
    if template and not re.search(r"#(set|show)\b", own):
        raise InputError(f"{template} has no #set or #show rule. Apply its function, as in #show: thesis.")
    sheet = f"({paper.width}cm, {paper.height}cm), (x: {paper.side}cm, y: {paper.top}cm)"
    return f"{_IMPORT}: setting\n#show: setting.with({typst_string(title)}, {sheet})\n{own}\n\n{_IMPORT}: *\n"


def typst_paper(template: Path) -> Paper:
    """The text block that a template leaves."""
    source = _preamble("", _USUAL_PAPER, template) + _ROOM
    with _workplace(f"with {template}", template) as (_, options):
        return Paper(*json.loads(typst.query(source.encode(), "<text-block>", "value", True, **options)))


class _Piece(NamedTuple):
    """A paragraph or the like. Its `kind` is text, heading, figure, table, or long for what none passes."""

    kind: str
    markup: str


def _leads_on(paragraph: Tag) -> bool:
    """Whether a displayed formula, list or table continues this paragraph, which must then stay with it."""
    following = paragraph.find_next_sibling()
    if following is None:
        return False
    first = next(following.children, None)
    is_formula = isinstance(first, Tag) and "equation" in first.get_attribute_list("class")
    return is_formula or following.name in ("ul", "ol", "table")


def _image(plate: Plate) -> str:
    return f'picture("{plate.file}", {plate.width:.3f}cm)'


class _Chapter:
    """Writes one chapter in typst's markup, and gathers its pictures in `scratch`."""

    def __init__(self, document: Document, folder: Path, scratch: Path) -> None:
        self.document, self.plates = document, Plates(document, folder, scratch, ".pdf")

    def markup(self, paper: Paper) -> str:
        parts = [piece for block in printed_blocks(self.document) for piece in self._pieces(block)]
        arguments = ",\n".join(f'("{kind}", [{markup}])' for kind, markup in parts if markup.strip())
        number = "none" if self.document.number is None else self.document.number
        area = f"{paper.width - 2 * paper.side:.3f}cm, {paper.height - 2 * paper.top:.3f}cm"
        return (
            f"#show: chapter.with({number}, [{typst_text(self.document.title)}])\n"
            f"#metadata(none)#{self._label('')};\n"
            f"#arranged({area}, {arguments})"
        )

    def _label(self, anchor: str, chapter: str | None = None) -> str:
        return f"label({typst_string(f'{chapter or self.document.name}/{anchor}')})"

    def _pieces(self, block: Block) -> list[_Piece]:
        assert isinstance(block.html, Tag)
        is_numbered = bool(block.export.get("number")) and block.kind != "file"
        if block.kind == "references":
            return []
        if block.pictures:
            images = [_image(plate) for plate in self.plates.of(block)]
            if not is_numbered:
                return [_Piece("text", f"#align(center, {image})") for image in images]
            label = self._label(block.anchor)
            further = [_Piece("figure", f"#further-plate({label}, {image})") for image in images[1:]]
            return [_Piece("figure", f"#plate({label}, {self._caption(block)}, {images[0]})"), *further]
        if is_numbered and block.html.table:
            return [self._numbered_table(block.html.table, block)]
        if block.html.contents or block.kind == "prose":
            return self._paragraphs(block.html)
        source, language = (block.source, '"python"') if block.kind == "code" else (block.text, "none")
        lines = "\n".join(code_lines(source, int(_CODE_COLUMNS_PER_CM * self.document.width_cm)))
        return [_Piece("text", f"#raw({typst_string(lines)}, lang: {language}, block: true)")]

    def _paragraphs(self, prose: Tag) -> list[_Piece]:
        found = [_Piece("text", "")]
        for node in prose.children:
            markup = self._node(node, _LONGEST_WORD)
            name = node.name if isinstance(node, Tag) else ""
            if isinstance(node, Tag) and name == "p" and _leads_on(node):
                found[-1] = _Piece("text", f"{found[-1].markup}\n#block(sticky: true)[{markup}]")
            elif re.fullmatch(r"h[1-6]", name):
                found += [_Piece("heading", markup), _Piece("text", "")]
            else:
                found[-1] = _Piece("text", found[-1].markup + markup)
                found += [_Piece("text", "")] if name == "p" else []
        return found

    def _caption(self, block: Block) -> str:
        return f"[{self._children(block.caption)}], [{self._children(first_sentence(block.caption))}]"

    def _numbered_table(self, table: Tag, block: Block) -> _Piece:
        parts = panels(table, self.document.width_cm)
        height = sum(panel.height(row) for panel in parts for row in [*panel.head, *panel.body, []])
        floats = 1.15 * height < _FLOATING_SHARE * self.document.max_height_cm * POINTS_PER_CM
        grids = [self._panel(panel, "none" if floats else self._label(block.anchor)) for panel in parts]
        arguments = [self._label(block.anchor), self._caption(block), f"floats: {str(floats).lower()}"]
        return _Piece("table" if floats else "long", f"#tabulated({', '.join(arguments + grids)})")

    def _panel(self, panel: Panel, label: str = "none") -> str:
        def cells(row: Row, is_head: bool) -> str:
            written = []
            for cell, room in zip(row, panel.room(row), strict=True):
                content = f"[{self._children(cell.content, room / panel.size)}]"
                is_group = is_head and cell.span > 1 and cell.content.get_text().strip()
                options = f"colspan: {cell.span}, align: {cell.align} + {'bottom' if is_head else 'top'}"
                if panel.height(row) > self.document.max_height_cm * POINTS_PER_CM / 2:
                    options += ", breakable: true"
                written.append(f"table.cell({options}, {f'spanning({content})' if is_group else content}),")
            return " ".join(written)

        head = "\n".join(cells(row, True) for row in panel.head)
        body = "\n".join(cells(row, False) for row in panel.body)
        widths = "".join(f"{width:.2f}pt, " for width in panel.widths)
        return f"ruled({panel.size}pt, {PADDING}em, ({widths}),\n({head}),\n({body}), of: {label})"

    def _children(self, tag: Tag, room: float = _LONGEST_WORD) -> str:
        return "".join(self._node(child, room) for child in tag.children)

    def _node(self, node: PageElement, room: float) -> str:
        if type(node) is NavigableString:
            return "#box();".join(map(typst_text, pieces(node, room)))
        if not isinstance(node, Tag) or node.css.match(".section-number"):  # typst numbers the sections
            return ""
        if node.css.match(".equation[id]"):
            formula, number = self._node(node.contents[0], room), self._node(node.contents[1], room)
            return f"#numbered({self._label(str(node['id']))})[{formula}][{number}];"
        if node.css.match(".footnote"):
            return f"#footnote[{self._children(node)}];"
        if node.name == "math":
            return typst_formula(str(node.get("alttext", "")), str(node.get("display")))
        if node.has_attr("data-citation"):
            # typst would merge citations that only a space parts, and drop their brackets.
            gap = "#h(0pt);" if node.find_previous_sibling(attrs={"data-citation": True}) else ""
            return gap + span_citation(node).typst()
        if node.name in ("pre", "code"):
            is_block = str(node.name == "pre").lower()
            return f"#raw({typst_string(node.get_text().rstrip())}, block: {is_block});"
        if node.name == "table":
            grids = map(self._panel, panels(node, self.document.width_cm))
            return "".join(f"#block(width: 100%, spacing: 1.4em, align(center, {grid}));" for grid in grids)
        if node.name == "img":
            plate = self.plates.of_image(node)
            return f"#align(center, {_image(plate)});" if plate else ""
        if node.name in ("ul", "ol"):
            items = [f"[{self._children(item).strip()}]" for item in node.find_all("li", recursive=False)]
            start = str(node.get("start", ""))
            options = [f"start: {start}"] if node.name == "ol" and start.isdecimal() else []
            return f"#{'list' if node.name == 'ul' else 'enum'}({', '.join(options + items)});"
        return self._wrapped(node, self._children(node, room))

    def _wrapped(self, node: Tag, inside: str) -> str:
        if node.name == "a":
            return self._link(node, inside)
        if re.fullmatch(r"h[1-6]", node.name):
            level = max(int(node.name[1]), 2)
            label = f"#{self._label(str(node['id']))};" if node.get("id") else ""
            return f"\n\n#heading(level: {level})[{inside}]{label}\n\n"
        if node.name in ("br", "hr"):
            return "#linebreak();" if node.name == "br" else "#line(length: 100%);"
        if node.name in _WRAPPERS:
            inside = f"#{_WRAPPERS[node.name]}[{inside}];"
        return f"\n\n{inside}\n\n" if node.name in _PARAGRAPHS else inside

    def _link(self, link: Tag, words: str) -> str:
        address = str(link.get("href", ""))
        if "reference" in link.get_attribute_list("class"):
            return f"#ref({self._label(target(link))});"
        if other := re.match(r"\.\./([^/]+)/report\.html", address):
            return f"#link-if-here({self._label(target(link), unquote(other[1]))})[{words}];"
        if address.startswith("#"):
            return f"#link-if-here({self._label(target(link))})[{words}];"
        return f"#link({typst_string(address)})[{words}];" if address else words
