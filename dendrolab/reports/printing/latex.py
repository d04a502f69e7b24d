"""A chapter as LaTeX to ``\\input``. It needs no package, but uses those that it finds."""

import re
from collections.abc import Iterator
from math import ceil
from pathlib import Path

import typst
from bs4 import NavigableString, Tag

from ..document import Block, Document, span_citation
from ..escaping import latex_text, latex_words, typst_string
from ..markup import soup_of
from ..references import BIBTEX_FILE, bibtex
from .grids import LINE, PADDING, POINTS_PER_CM, Panel, Row, pieces
from .pandoc import PandocChapter, raw
from .parts import Plate, Plates, code_lines, first_sentence

PICTURES = "pictures"

_OPENING = Path(__file__).parents[1] / "templates" / "opening.tex"
# Runs of characters other than those that pdfLaTeX sets without a package.
_FOREIGN = re.compile(
    "[^\x00-\x7f\xa0-\xaa\xac-\xba\xbc-\xcf\xd1-\xdd\xdf-\xef\xf1-\xfd\xff"
    "ĀāĂăĆćĈĉČčĎďĒēĖėĚěĞğĪīİıĽľŁłŃńŇňŌōŐőŒœŘřŚśŞşŠšŢţŤťŪūŮůŰűŸŹźŻżŽžȘșȚț–—‘’“”…†‡•€→←]{1,24}"
)
_TALLEST_CM = 15.5  # of a part of a table: with its caption, it fits the shortest page of the report class
_CODE_COLUMNS = 80
_LONGEST_WORD = 18  # ems
_LABELS = {"figure": "fig", "table": "tab", "equation": "eq"}
_SIDES = {"left": r"\raggedright", "right": r"\raggedleft", "center": r"\centering"}


def write_latex(document: Document, file: Path, template: Path | None) -> None:
    """Write chapter.tex, and the shipped BibTeX entries that it cites. Its template is the thesis itself."""
    folder = file.parent
    chapter = _Latex(document, Plates(document, folder, folder / PICTURES, ".pdf"))
    title = rf"\setcounter{{chapter}}{{{document.number - 1}}}" if document.number else ""
    title += rf"\chapter{{{latex_text(document.title)}}}\label{{chap:{_plain_name(document.name)}}}"
    body = chapter.convert(raw(title, tag="div"), "--to=latex", "--wrap=preserve").decode()
    body = _with_foreign_text(body.replace("\r\n", "\n"), folder)
    source = f"{_OPENING.read_text(encoding='utf-8')}\n{body}\n\\dendrolabbarrier\\endgroup\n"
    file.write_text(source, encoding="utf-8", newline="")
    if document.entries:  # BibTeX would refuse a second copy of the user's own
        ours = {key: entry for key, entry in document.entries.items() if key not in document.own_library}
        (folder / BIBTEX_FILE).write_text(bibtex(ours), encoding="utf-8", newline="")


def _with_foreign_text(body: str, folder: Path) -> str:
    """Give each run of, say, Chinese a small PDF with the same text, for a TeX that has no font for it."""
    runs = {run: number for number, run in enumerate(dict.fromkeys(_FOREIGN.findall(body)), 1)}
    if runs:
        setting = (
            "#set page(width: auto, height: 12pt, margin: 0pt, fill: none)\n"
            '#set text(10pt, top-edge: 9pt, bottom-edge: "baseline")\n'
        )
        pages = "\n#pagebreak()\n".join(f"#{typst_string(run)}" for run in runs)
        (folder / PICTURES).mkdir(exist_ok=True)
        try:  # pdfLaTeX warns of a later version, but the oldest typst cannot write this one
            content = typst.compile((setting + pages).encode(), format="pdf", pdf_standards=["1.5"])
        except ValueError:
            content = typst.compile((setting + pages).encode(), format="pdf")
        assert isinstance(content, bytes)
        (folder / PICTURES / "text.pdf").write_bytes(content)
    return _FOREIGN.sub(lambda run: rf"\dendrolabtext{{{runs[run[0]]}}}{{{run[0]}}}", body)


def _plain_name(name: str) -> str:
    """Letters that are safe in a label, whatever packages are loaded."""
    return re.sub(r"[^A-Za-z0-9_.:-]", lambda mark: f"+{ord(mark[0]):x}", name)


class _Latex(PandocChapter):
    def label(self, anchor: str) -> str:
        """``fig:NOTEBOOK:NAME``, which no other chapter of a thesis has."""
        kind, _, name = anchor.partition("-")
        chapter = _plain_name(self.document.name)
        if kind in _LABELS and name:
            return f"{_LABELS[kind]}:{chapter}:{_plain_name(name)}"
        return f"sec:{chapter}:{_plain_name(anchor)}"

    def figure(self, plates: list[Plate], block: Block | None) -> str:
        pictures = [rf"\dendrolabpicture{{{plate.width:.3f}cm}}{{{plate.file}}}" for plate in plates]
        if block is None:
            return "".join(raw(rf"\begin{{center}}{picture}\end{{center}}") for picture in pictures)
        return self._floats([raw(f"{picture}\n") for picture in pictures], block)

    def table(self, parts: list[Panel], block: Block | None) -> str:
        grids = [self._tabular(panel, rows) for panel in parts for rows in _pagefuls(panel)]
        if block is None:
            return "".join(_paragraph(r"\begin{center}", grid, r"\end{center}") for grid in grids)
        return self._floats(grids or [""], block)

    def link(self, anchor: str, link: Tag) -> str:
        if "reference" in link.get_attribute_list("class"):
            return raw(rf"{anchor.partition('-')[0].title()}~\ref{{{self.label(anchor)}}}")
        if anchor.startswith("equation-"):
            return raw(rf"\ref{{{self.label(anchor)}}}")
        is_here = any(heading.anchor == anchor for heading in self.document.contents)
        is_here |= anchor.startswith(("figure-", "table-", "loc-"))
        words = link.decode_contents()
        return raw(rf"\dendrolablink{{{self.label(anchor)}}}{{", words, "}") if is_here else words

    def prepare(self, part: Tag) -> None:
        for number in part.select(".section-number"):
            number.decompose()
        for code in part.find_all("pre"):
            lines = code_lines(code.get_text(), _CODE_COLUMNS)
            lines = [latex_words(line.replace(" ", "\xa0")).replace("\xa0", "~") for line in lines]
            body = "\\\\\n".join(rf"\mbox{{{line}}}" for line in lines)
            code.replace_with(
                soup_of(raw(f"\\begin{{dendrolabcode}}\n{body}\n\\end{{dendrolabcode}}", tag="div"))
            )
        for code in part.find_all(["code", "tt", "samp", "var"]):  # pandoc drops any markup inside these
            _surround(code, r"\texttt{", "}")
        for equation in part.select(".equation[id]:has(math)"):
            tag, label = latex_text(equation["data-tag"]), self.label(str(equation["id"]))
            latex = _formula(equation.select("math")[0])
            equation.replace_with(soup_of(raw(rf"\dendrolabequation{{{tag}}}{{{label}}}{{{latex}}}")))
        for formula in part.find_all("math"):
            is_displayed, latex = formula.get("display") == "block", _formula(formula)
            formula.replace_with(
                soup_of(raw(rf"\dendrolabdisplay{{{latex}}}" if is_displayed else f"${latex}$"))
            )
        for span in part.select("span[data-citation]"):
            citation = span_citation(span)
            command = "citet" if citation.narrative else "citep"
            place = f"[{{{latex_text(citation.at)}}}]" if citation.at else ""
            keys = ",".join(citation.keys)
            _surround(span, rf"\dendrolabcite{{{command}}}{{{place}{{{keys}}}}}{{", "}")
        for heading in part.find_all(re.compile("h[1-6]$")):
            command = "sub" * min(max(int(heading.name[1]) - 2, 0), 2) + "section"
            label = rf"\label{{{self.label(str(heading['id']))}}}" if heading.get("id") else ""
            _surround(heading, rf"\dendrolabheading\{command}{{", f"}}{label}")
            heading.wrap(Tag(name="p"))
        _escape(part, _LONGEST_WORD)

    def references(self, part: Tag) -> str:
        items = ""
        for item in part.find_all("p"):
            items += _paragraph(rf"\dendrolabitem{{{self.label(str(item.get('id')))}}}", self.prose(item))
        return raw(r"\dendrolabreferences{", items, "}", tag="div")

    def _floats(self, parts: list[str], block: Block) -> str:
        """A float for each part. One waits for the last to be placed, since LaTeX keeps only so many."""
        kind, label, floats = block.kind, self.label(block.anchor), []
        caption = raw(r"\caption[{", self.prose(first_sentence(block.caption)), "}]")
        caption += raw("{", self.prose(block.caption), rf"}}\label{{{label}}}")
        for part in parts:
            body = part + caption if block.kind == "figure" else caption + raw("\n\\par\\medskip\n") + part
            floats.append(_paragraph(f"\\begin{{{kind}}}[htp]\n\\centering\n", body, f"\n\\end{{{kind}}}"))
            caption = raw(rf"\par\medskip {block.kind.title()}~\ref{{{label}}}, continued.")
        return raw(r"\dendrolabbarrier", tag="div").join(floats)

    def _tabular(self, panel: Panel, rows: list[Row]) -> str:
        def line(row: Row, place: str) -> str:
            cells = []
            for cell, room in zip(row, panel.room(row), strict=True):
                opening = rf"\dendrolabcell{{{place}}}{{{room:.1f}pt}}{{{_SIDES[cell.align]}}}{{"
                content = cell.content.__copy__()
                _escape(content, room / panel.size)
                if cell.span > 1:
                    opening = rf"\multicolumn{{{cell.span}}}{{c}}{{{opening}"
                cells.append(raw(opening, self.prose(content), "}}" if cell.span > 1 else "}"))
            return raw(" & ").join(cells) + raw(" \\\\\n")

        sizes = f"{{{panel.size:g}}}{{{PADDING * panel.size:.2f}pt}}{{{'l' * len(panel.widths)}}}"
        head, body = "".join(line(row, "b") for row in panel.head), "".join(line(row, "t") for row in rows)
        rule = raw("\\dendrolabrule{.4pt}\n") if head else ""
        return raw(f"\\dendrolabtable{sizes}{{%\n", head + rule + body, "}")


def _surround(tag: Tag, before: str, after: str) -> None:
    tag.name, tag.attrs = "span", {"data-before": before, "data-after": after}


def _escape(part: Tag, room: float) -> None:
    """Write all words but those of formulas as LaTeX: pandoc's own escapes presume its own preamble."""
    for words in part.find_all(string=re.compile(r"\S")):
        if type(words) is NavigableString and not words.find_parent("math"):
            cut = (pieces(line, room) for line in words.strip().split("\n") if line.strip())
            written = "\n".join(r"\allowbreak{}".join(map(latex_words, line)) for line in cut)
            spaced = " " * words[0].isspace() + written + " " * words[-1].isspace()
            words.replace_with(Tag(name="span", attrs={"data-before": spaced}))


def _paragraph(before: str, inside: str, after: str = "") -> str:
    return f"<p>{raw(before, inside, after)}</p>"


def _pagefuls(panel: Panel) -> Iterator[list[Row]]:
    """The rows of a panel, in about equal runs that fit a page."""
    heights = [panel.height(row) for row in panel.body]
    room = _TALLEST_CM * POINTS_PER_CM - sum(map(panel.height, panel.head))
    share = sum(heights) / max(ceil(sum(heights) / room), 1) + LINE * panel.size
    rows: list[Row] = []
    filled = 0.0
    for row, height in zip(panel.body, heights, strict=True):
        if rows and filled + height > share:
            yield rows
            rows, filled = [], 0
        rows.append(row)
        filled += height
    yield rows


def _formula(formula: Tag) -> str:
    latex = re.sub(r"\n\s*", "\n", str(formula.get("alttext", ""))).replace("{split}", "{aligned}")
    return re.sub(r"[^\x00-\x7f]+", lambda run: rf"\mbox{{{latex_words(run[0])}}}", latex)
