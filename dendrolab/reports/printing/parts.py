"""What every printed format takes from a chapter: its blocks, pictures, tables and paper."""

import base64
import copy
import io
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from urllib.parse import unquote

import typst
from bs4 import NavigableString, Tag
from matplotlib.image import imread

from ...errors import warn
from ..document import Block, Document, Picture
from ..markup import soup_of
from .grids import POINTS_PER_CM

_CM_PER_PIXEL = 2.54 / 96
_DROPPED = ["script", "style", "button", "input", "select", "textarea", "svg", "iframe"]
_PICTURE_DPI = 300
_CAPTION_CM = 2.4


class Paper(NamedTuple):
    """A sheet and its margins, in centimetres. Of a template's, only the text block is known."""

    width: float
    height: float
    side: float = 0
    top: float = 0


def paper_for(width_cm: float, max_height_cm: float) -> Paper:
    """A4, or as much more as this text block and a caption need."""
    width, height = max(21.0, width_cm + 3), max(29.7, max_height_cm + 7)
    return Paper(width, height, (width - width_cm) / 2, 2.3)


def fitted(document: Document, paper: Paper) -> Document:
    """The chapter, with its figures and tables no larger than the text block allows."""
    own = copy.copy(document)
    own.width_cm = min(document.width_cm, paper.width - 2 * paper.side)
    own.max_height_cm = min(document.max_height_cm, paper.height - 2 * paper.top - _CAPTION_CM)
    return own


class Plate(NamedTuple):
    """A picture's file, named from the folder above the pictures, and its printed width in centimetres."""

    file: str
    width: float


class Plates:
    """The pictures of a chapter, as files in `pictures` under names that every program can find."""

    def __init__(self, document: Document, report: Path, pictures: Path, suffix: str) -> None:
        self._document, self._report, self._pictures, self._suffix = document, report, pictures, suffix
        self._count = 0

    def of(self, block: Block) -> list[Plate]:
        """Each page of a figure, or the picture of any other block."""
        if block.kind != "figure":
            return [plate for picture in block.pictures if (plate := self.embedded(picture))]
        plates = []
        for drawing in (self._report / file for file in block.export["files"] if file.endswith(".svg")):
            with drawing.open("rb") as stream:
                size = re.search(rb'width="([\d.]+)pt" height="([\d.]+)pt"', stream.read(2000))
            width, height = map(float, size.groups()) if size else (1e3, 1e3)
            path = drawing.with_suffix(self._suffix)
            # LaTeX reads the report's own figures, but pdfLaTeX cannot be trusted with every name.
            if self._pictures.parent != self._report or not path.name.isascii():
                path = self._stored(path.read_bytes(), self._suffix)
            plates.append(self._fitted(path, width / POINTS_PER_CM, height / POINTS_PER_CM))
        return plates

    def embedded(self, picture: Picture) -> Plate | None:
        """A picture of the page as a PNG file, which every format takes."""
        content = base64.b64decode(picture.uri.partition(",")[2])
        is_png = picture.uri.startswith("data:image/png")
        try:
            content = content if is_png else _as_png(content)
            height, width = imread(io.BytesIO(content)).shape[:2]
        except (OSError, SyntaxError, ValueError, typst.TypstError):
            said = f"A picture in {self._document.name} cannot be read, so print leaves it out."
            warn(said, code="no_picture", remedy="Save it as PNG, JPEG or SVG.")
            return None
        shown = (picture.width or (width if is_png else width * 96 / _PICTURE_DPI)) * _CM_PER_PIXEL
        return self._fitted(self._stored(content, ".png"), shown, shown * height / width)

    def of_image(self, image: Tag) -> Plate | None:
        """The picture of an ``<img>``."""
        source, width = str(image.get("src", "")), str(image.get("width", ""))
        if not re.match(r"data:image/[\w+.-]+;base64,", source):
            return None
        return self.embedded(Picture(source, int(width) if width.isdecimal() else None))

    def _stored(self, content: bytes, suffix: str) -> Path:
        self._count += 1
        path = self._pictures / f"picture_{self._count}{suffix}"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
        return path

    def _fitted(self, path: Path, width: float, height: float) -> Plate:
        widest = min(self._document.width_cm, self._document.max_height_cm * width / height)
        return Plate(path.relative_to(self._pictures.parent).as_posix(), min(width, widest))


def _as_png(content: bytes) -> bytes:
    source = (
        "#set page(width: auto, height: auto, margin: 0pt)\n"
        '#context image("picture", width: calc.min(measure(image("picture")).width, 20cm))'
    )
    with TemporaryDirectory() as scratch:
        Path(scratch, "picture").write_bytes(content)
        Path(scratch, "main.typ").write_text(source, encoding="utf-8")
        converted = typst.compile(Path(scratch, "main.typ"), format="png", ppi=_PICTURE_DPI)
    assert isinstance(converted, bytes)
    return converted


def printed_blocks(document: Document) -> Iterator[Block]:
    """The blocks that belong on paper, each with its own parsed HTML, which a format may change."""
    blocks = [block for block in document.blocks if block.is_printed]
    anchors = {block.anchor for block in blocks if block.export and block.export["number"]}
    prose = (block.html for block in blocks if isinstance(block.html, Tag))
    anchors |= {str(equation["id"]) for part in prose for equation in part.select(".equation[id]")}
    for block in blocks:
        own = copy.copy(block)
        html = block.source if block.kind == "table" and block.source else block.html
        own.html = soup_of("" if block.kind == "code" else str(html))
        own.caption = soup_of(block.caption.decode_contents())
        for part in (own.html, own.caption):
            for tag in part.find_all(_DROPPED):
                tag.extract()
            for link in part.select('a[href^="#figure-"], a[href^="#table-"], a[href^="#equation-"]'):
                if target(link) not in anchors:
                    link.unwrap()
            marks, notes = part.select("a[data-mark][href]"), part.select("small.footnote")
            for mark, note in zip(marks, notes, strict=False):
                note.contents[0].extract()  # its number
                note.name = "span"
                if mark.find_parent(["table", "h1", "h2", "h3", "h4"]):  # where LaTeX would lose it
                    note.attrs = {}
                    note.insert(0, " (")
                    note.append(")")
                mark.replace_with(note)
        if block.kind in ("prose", "references"):
            _curl_quotes(own.html)
        _curl_quotes(own.caption)
        yield own


def target(link: Tag) -> str:
    """The anchor that a link within the chapter leads to."""
    return unquote(str(link.get("href", "")).partition("#")[2])


def code_lines(source: str, columns: int) -> list[str]:
    """The lines of printed code. One that is too long goes on further in, or it would read as another."""
    lines = []
    for line in source.rstrip().expandtabs().splitlines():
        indent = " " * min(len(line) - len(line.lstrip()) + 8, columns // 2)
        lines += textwrap.wrap(line, columns, subsequent_indent=indent, break_on_hyphens=False) or [""]
    return lines


def first_sentence(caption: Tag) -> Tag:
    """What a list of figures shows of a caption: its first sentence, with its citations as plain text."""
    short = soup_of()
    for node in caption.children:
        if isinstance(node, Tag):
            is_kept = node.name == "math" or "reference" in node.get_attribute_list("class")
            short.append(copy.copy(node) if is_kept else node.get_text())
            continue
        end = re.search(r"(?<!\b[A-Z])(?<!\bal)(?<!\.[a-z])\.( +(?=[A-Z0-9]|$)|$)", str(node))
        short.append(str(node)[: end.start() if end else None])
        if end and (end[1] or not node.next_sibling):
            break
        short.append("." if end else "")
    short.smooth()
    return short


def _curl_quotes(part: Tag) -> None:
    """Double quotes, and the apostrophes of possessives: any other may belong to a label."""
    for words in part.find_all(string=re.compile("['\"]")):
        is_escaped = words == '"' and words.parent is not None and words.parent.name == "span"
        if type(words) is not NavigableString or is_escaped or words.find_parent(["code", "pre", "math"]):
            continue
        opening = r'(?<=[\s(\[])"' if words.previous_sibling else r'(?<![^\s(\[])"'
        curled = re.sub(opening, "“", words).replace('"', "”")
        words.replace_with(re.sub(r"(?<=[\w.)])'(?=s\b)|(?<=[a-z]{2}s)'(?= [a-z])", "’", curled))
