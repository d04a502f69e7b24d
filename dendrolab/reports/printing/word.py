"""A chapter as a Word file, whose numbers and references are fields that Word can update."""

import hashlib
import io
import re
import zipfile
from contextlib import suppress
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory

from bs4 import Tag

from ...errors import InputError
from ..document import Block, Document
from ..markup import soup_of
from .grids import PADDING, POINTS_PER_CM, Panel, Row
from .pandoc import PandocChapter, raw, run_pandoc
from .parts import Paper, Plate, Plates, fitted, paper_for

_STYLES = Path(__file__).parents[1] / "templates" / "word_styles.xml"
_BODY_PART, _STYLES_PART = "word/document.xml", "word/styles.xml"
_STYLE = re.compile(r'<w:style .*?<w:name w:val="([^"]+)".*?</w:style>', re.DOTALL)
_ID = re.compile(r'w:styleId="([^"]+)"')
_LETTER = {"w": 12240, "h": 15840, "gutter": 0} | dict.fromkeys(("top", "bottom", "left", "right"), 1440)
_TWIPS_PER_POINT = 20
_CELL = '<w:tc><w:tcPr><w:tcW w:w="{}" w:type="pct"/><w:vAlign w:val="center"/></w:tcPr>'
_BEFORE_EQUATION = (
    '<w:tbl><w:tblPr><w:tblW w:w="5000" w:type="pct"/></w:tblPr>'
    f'<w:tblGrid><w:gridCol w:w="7100"/><w:gridCol w:w="1350"/></w:tblGrid><w:tr>{_CELL.format(4200)}'
)
_AFTER_EQUATION = (  # with a paragraph of no height, or Word would join the next table to this one
    f'</w:tc>{_CELL.format(800)}<w:p><w:pPr><w:jc w:val="right"/></w:pPr>{{}}</w:p></w:tc></w:tr></w:tbl>'
    '<w:p><w:pPr><w:spacing w:before="0" w:after="0" w:line="20" w:lineRule="exact"/></w:pPr></w:p>'
)
_SLACK = 1.25  # columns are widened where there is room, since the reader may have a wider font


def write_word(document: Document, file: Path, template: Path | None) -> None:
    """Write a chapter into its report's folder."""
    with TemporaryDirectory() as scratch:
        model = Path(scratch, "model.docx")
        model.write_bytes(_model(document, template))
        document = fitted(document, word_paper(model))
        chapter = _Word(document, Plates(document, file.parent, Path(scratch, "pictures"), ".png"))
        options = ["--to=docx", f"--reference-doc={model}", f"--output={file.resolve()}"]
        title = f"Chapter {document.number}. {document.title}" if document.number else document.title
        chapter.convert(f"<h1>{escape(title)}</h1>", *options, folder=Path(scratch))


def word_paper(template: Path) -> Paper:
    """The text block of a Word file. What it does not say is as Word has it."""
    section = _parts(template)[_BODY_PART].decode().rpartition("<w:sectPr")[2]
    given = re.findall(r'w:(\w+)="(\d+)"', "".join(re.findall(r"<w:pg(?:Sz|Mar) [^>]*>", section)))
    size = _LETTER | {name: int(value) for name, value in given}
    width = size["w"] - size["left"] - size["right"] - size["gutter"]
    return Paper(width / _twips(100) * 100, (size["h"] - size["top"] - size["bottom"]) / _twips(100) * 100)


def _twips(centimetres: float) -> int:
    return round(centimetres * POINTS_PER_CM * _TWIPS_PER_POINT)


def _model(document: Document, template: Path | None) -> bytes:
    """pandoc's model with our paper and styles, or else a template with the styles that it lacks."""
    width, height, side, top = map(_twips, paper_for(document.width_cm, document.max_height_cm))
    section = (
        f'<w:sectPr><w:pgSz w:w="{width}" w:h="{height}"/><w:pgMar w:top="{top}" w:right="{side}" '
        f'w:bottom="{top}" w:left="{side}" w:header="720" w:footer="720" w:gutter="0"/></w:sectPr>'
    )
    usual = _parts(io.BytesIO(run_pandoc("--print-default-data-file", "reference.docx")))
    styles = _styles(usual[_STYLES_PART].decode()) | _styles(_STYLES.read_text(encoding="utf-8"))
    parts, model = _parts(template) if template else usual, io.BytesIO()
    if template:
        styles = _completed(_styles(parts[_STYLES_PART].decode()), styles, bool(document.number))
    else:
        body = re.sub(r"(?s)<w:sectPr\s*/>|<w:sectPr.*?</w:sectPr>", "", parts[_BODY_PART].decode())
        parts[_BODY_PART] = body.replace("</w:body>", f"{section}</w:body>").encode()
    bare = _STYLE.sub("", parts[_STYLES_PART].decode())
    parts[_STYLES_PART] = bare.replace("</w:styles>", f"{''.join(styles.values())}</w:styles>").encode()
    with zipfile.ZipFile(model, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return model.getvalue()


def _parts(file: Path | io.BytesIO) -> dict[str, bytes]:
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(file) as archive:
        if {_BODY_PART, _STYLES_PART} <= set(archive.namelist()):
            return {name: archive.read(name) for name in archive.namelist()}
    raise InputError(f"{file} is not a Word file. Save it from Word as .docx.")


def _styles(xml: str) -> dict[str, str]:
    """By name, which is the same in every language of Word."""
    return {style[1].lower(): style[0] for style in _STYLE.finditer(xml)}


def _completed(own: dict[str, str], ours: dict[str, str], is_numbered: bool) -> dict[str, str]:
    """A template's styles, and ours where it has none. Those build on its own, and justify nothing."""
    ids = {_ID.findall(ours[name])[0]: _ID.findall(own[name])[0] for name in ours.keys() & own.keys()}
    styles = {
        name: re.sub(r'(?<=w:basedOn w:val=")\w+', lambda base: ids.get(base[0], base[0]), style)
        for name, style in ours.items()
    }
    styles["body text"] = styles["body text"].replace('<w:jc w:val="both"/>', "")
    styles |= own
    for name in styles if is_numbered else ():
        if name.startswith("heading"):  # Word would put its own count, from 1, before our number
            styles[name] = re.sub(r"<w:numPr>.*?</w:numPr>", "", styles[name], flags=re.DOTALL)
    return styles


def _run(words: str) -> str:
    return f'<w:r><w:t xml:space="preserve">{escape(words)}</w:t></w:r>'


def _field(instruction: str, shown: str) -> str:
    return f'<w:fldSimple w:instr=" {instruction} ">{_run(shown)}</w:fldSimple>'


def _counted(kind: str, number: str) -> str:
    """``3`` or ``4.3``, whose last part Word keeps up to date. It starts anew in each numbered chapter."""
    chapter, dot, count = number.rpartition(".")
    restart = r" \r 1" if chapter and count == "1" else ""
    return _run(chapter + dot) + _field(rf"SEQ {kind} \* ARABIC{restart}", count)


def _styled(style: str, inside: str) -> str:
    return f'<div data-custom-style="{style}"><p>{inside}</p></div>'


class _Word(PandocChapter):
    count = 10_000  # of bookmarks, clear of pandoc's own

    def figure(self, plates: list[Plate], block: Block | None) -> str:
        parts = []
        for place, plate in enumerate(plates):
            words = escape(block.caption.get_text() if block else "")
            image = f'<img src="{plate.file}" width="{plate.width:.2f}cm" alt="{words}" data-printed="">'
            parts.append(_styled("Captioned Figure" if block else "Figure", image))
            if block:
                parts.append(_styled("Image Caption", self._caption(block, is_continued=place > 0)))
        return "".join(parts)

    def table(self, parts: list[Panel], block: Block | None) -> str:
        written = []
        for place, panel in enumerate(parts):
            if block:
                written.append(_styled("Table Caption", self._caption(block, is_continued=place > 0)))
            written.append(self._panel(panel))
        return "".join(written)

    def link(self, anchor: str, link: Tag) -> str:
        if "reference" in link.get_attribute_list("class") or anchor.startswith("equation-"):
            return raw(_field(rf"REF {self._bookmark(anchor)} \h", link.get_text()))
        opening = f'<w:hyperlink w:anchor="{self._bookmark(anchor)}">'
        return raw(opening, link.decode_contents(), "</w:hyperlink>")

    def prepare(self, part: Tag) -> None:
        for heading in part.find_all(re.compile("h[1-6]$"), id=True):
            heading.insert(0, soup_of(raw(self._marked(heading.attrs.pop("id")))))
        for equation in part.select(".equation[id]"):  # in a table, as Word has no numbered equations
            words = equation.contents[1].get_text()[1:-1]
            number = _run(words) if equation["data-tag"] else _counted("Equation", words)
            ending = _AFTER_EQUATION.format(_run("(") + self._marked(equation["id"], number) + _run(")"))
            table = raw(_BEFORE_EQUATION, f"<p>{equation.contents[0]}</p>", ending, tag="div")
            equation.replace_with(soup_of(table))

    def references(self, part: Tag) -> str:
        items = [raw(self._marked(item.get("id"))) + self.prose(item) for item in part.find_all("p")]
        return "<h2>References</h2>" + "".join(_styled("Bibliography", item) for item in items)

    def _bookmark(self, anchor: str) -> str:
        """Each chapter has its own, so that they can be pasted together. Word allows few characters."""
        return "_Ref" + hashlib.sha256(f"{self.document.name}/{anchor}".encode()).hexdigest()[:12]

    def _marked(self, anchor: object, inside: str = "") -> str:
        self.count += 1
        start = f'<w:bookmarkStart w:id="{self.count}" w:name="{self._bookmark(str(anchor))}"/>'
        return f'{start}{inside}<w:bookmarkEnd w:id="{self.count}"/>'

    def _caption(self, block: Block, is_continued: bool) -> str:
        if is_continued:
            return raw(_field(rf"REF {self._bookmark(block.anchor)} \h", block.title)) + ", continued."
        kind = block.kind.title()
        title = _run(f"{kind} ") + _counted(kind, str(block.export["number"]))
        return f"{raw(self._marked(block.anchor, title))}. {self.prose(block.caption.__copy__())}"

    def _panel(self, panel: Panel) -> str:
        def line(row: Row, is_head: bool) -> str:
            cells = []
            is_ruled = is_head and row is panel.head[-1]
            for cell, room in zip(row, panel.room(row), strict=True):
                width = round(room * _TWIPS_PER_POINT) + 2 * padding
                has_rule = is_ruled or (is_head and cell.span > 1 and cell.content.get_text().strip())
                rule = '<w:tcBorders><w:bottom w:val="single" w:sz="4"/></w:tcBorders>' if has_rule else ""
                options = f'<w:tcW w:w="{width}" w:type="dxa"/><w:gridSpan w:val="{cell.span}"/>{rule}'
                options += f'<w:vAlign w:val="{"bottom" if is_head else "top"}"/>'
                words = self.prose(cell.content.__copy__()).strip() or raw("<w:r/>")
                content = _styled(f"Cell {panel.size:g} {cell.align}", words)
                cells.append(raw(f"<w:tc><w:tcPr>{options}</w:tcPr>", content, "</w:tc>", tag="div"))
            options = "<w:cantSplit/><w:tblHeader/>" if is_head else "<w:cantSplit/>"
            return raw(f"<w:tr><w:trPr>{options}</w:trPr>", "".join(cells), "</w:tr>", tag="div")

        slack = min(_SLACK, self.document.width_cm * POINTS_PER_CM / sum(panel.widths))
        panel = panel._replace(widths=[slack * width for width in panel.widths])
        padding = round(PADDING * panel.size * _TWIPS_PER_POINT)
        widths = [round(width * _TWIPS_PER_POINT) for width in panel.widths]
        columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        opening = (
            f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:jc w:val="center"/><w:tblBorders>'
            '<w:top w:val="single" w:sz="8"/><w:bottom w:val="single" w:sz="8"/></w:tblBorders>'
            f'<w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="{padding}" w:type="dxa"/>'
            f'<w:right w:w="{padding}" w:type="dxa"/></w:tblCellMar></w:tblPr>'
            f"<w:tblGrid>{columns}</w:tblGrid>"
        )
        rows = [line(row, True) for row in panel.head] + [line(row, False) for row in panel.body]
        return raw(opening, "".join(rows), "</w:tbl><w:p/>", tag="div")
