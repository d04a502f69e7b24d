"""Converting a chapter by pandoc, with the parts that it cannot set written in the format itself."""

import re
import shutil
import subprocess
from abc import ABC, abstractmethod
from html import escape
from pathlib import Path
from urllib.parse import urlsplit

from bs4 import Tag

from ...errors import InputError, warn
from ..document import Block, Document
from ..formulas import with_plain_operators
from ..markup import soup_of
from .grids import Panel, panels
from .parts import Plate, Plates, printed_blocks, target

_FILTER = Path(__file__).parents[1] / "templates" / "raw.lua"
_OLDEST = (2, 17)
_HOW_TO_GET_IT = (
    "Install it with `conda install -c conda-forge pandoc`, `sudo apt install pandoc`, "
    "`brew install pandoc` or `winget install pandoc`. The format pdf needs nothing more."
)


def find_pandoc() -> str:
    """The path of a pandoc that is new enough."""
    program = shutil.which("pandoc")
    if program is None:
        raise InputError(f"Word and LaTeX are written by pandoc, which is not installed. {_HOW_TO_GET_IT}")
    version = re.search(rb"(\d+)\.(\d+)", subprocess.run([program, "--version"], capture_output=True).stdout)
    if not version or tuple(map(int, version.groups())) < _OLDEST:
        raise InputError(f"Word and LaTeX need pandoc 2.17 or later; {program} is not. {_HOW_TO_GET_IT}")
    return program


def run_pandoc(*arguments: str | Path, given: str = "", folder: Path | None = None) -> bytes:
    """What pandoc prints."""
    done = subprocess.run([find_pandoc(), *arguments], input=given.encode(), capture_output=True, cwd=folder)
    said = done.stderr.decode(errors="replace").strip()
    if done.returncode:
        raise InputError(f"pandoc failed: {said}")
    for formula in re.findall(r"Could not convert TeX math (.*?), rendering as TeX", said, re.DOTALL):
        said = f"pandoc could not typeset the formula {formula!r}, so Word shows its source."
        warn(said, code="bad_formula", remedy="Write it with commoner commands.")
    return done.stdout


def raw(before: str, inside: str = "", after: str = "", *, tag: str = "span") -> str:
    """HTML for text in the format itself, which the filter puts around what pandoc makes of `inside`."""
    return f'<{tag} data-before="{escape(before)}" data-after="{escape(after)}">{inside}</{tag}>'


class PandocChapter(ABC):
    """A chapter as the HTML that pandoc is given. A format says how it sets each part that pandoc cannot."""

    def __init__(self, document: Document, plates: Plates) -> None:
        self.document, self.plates = document, plates

    @abstractmethod
    def figure(self, plates: list[Plate], block: Block | None) -> str:
        """Pictures, with the number and caption of `block` if there is one."""

    @abstractmethod
    def table(self, parts: list[Panel], block: Block | None) -> str:
        """A table's panels, with the number and caption of `block` if there is one."""

    @abstractmethod
    def link(self, anchor: str, link: Tag) -> str:
        """A link within the chapter."""

    @abstractmethod
    def prepare(self, part: Tag) -> None:
        """Change whatever else the format must in a piece of prose."""

    @abstractmethod
    def references(self, part: Tag) -> str:
        """The reference list, with its heading."""

    def convert(self, opening: str, *arguments: str | Path, folder: Path | None = None) -> bytes:
        """Run pandoc on the chapter, which follows the HTML of `opening`."""
        blocks = [self._block(block) for block in printed_blocks(self.document)]
        reading = ["--from=html-auto_identifiers", f"--lua-filter={_FILTER}"]
        return run_pandoc(*reading, *arguments, given="\n".join([opening, *blocks]), folder=folder)

    def prose(self, part: Tag) -> str:
        """The inside of a tag, ready for pandoc."""
        for table in part.find_all("table"):
            if not table.find_parent("table") or table.find_parent("table") is part.find_parent("table"):
                table.replace_with(soup_of(self.table(panels(table, self.document.width_cm), None)))
        for image in part.select("img:not([data-printed])"):
            plate = self.plates.of_image(image)
            image.replace_with(soup_of(self.figure([plate], None) if plate else ""))
        self.prepare(part)
        for formula in part.find_all("math"):
            source = escape(with_plain_operators(str(formula.get("alttext", ""))))
            formula.replace_with(soup_of(f'<span data-{formula.get("display")}-math="{source}"></span>'))
        for link in part.select("a:not([data-printed])"):
            address = str(link.get("href", ""))
            if address.startswith("#"):
                link.replace_with(soup_of(self.link(target(link), link)))
            elif not urlsplit(address).scheme:  # another chapter's page
                link.unwrap()
        return part.decode_contents()

    def _block(self, block: Block) -> str:
        assert isinstance(block.html, Tag)
        numbered = block if block.export.get("number") and block.kind != "file" else None
        if block.kind == "references":
            return self.references(block.html)
        if block.pictures:
            return self.figure(self.plates.of(block), numbered)
        if numbered and block.html.table:
            return self.table(panels(block.html.table, self.document.width_cm), numbered)
        if block.html.contents or block.kind == "prose":
            return self.prose(block.html)
        text = block.source if block.kind == "code" else block.text
        return self.prose(soup_of(f"<pre>{escape(text)}</pre>"))
