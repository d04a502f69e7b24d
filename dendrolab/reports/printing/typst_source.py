"""Running typst on our definitions, a user's template, and what follows them."""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst

from ...errors import InputError
from ..exports import MAX_HEIGHT_CM, WIDTH_CM
from .parts import Paper, paper_for

_DEFINITIONS = Path(__file__).parents[1] / "templates" / "chapter.typ"
_IMPORT = '#import "@local/dendrolab:0.0.0"'
_MANIFEST = '[package]\nname = "dendrolab"\nversion = "0.0.0"\nentrypoint = "chapter.typ"\n'
_ROOM = "#page(layout(room => [#metadata((room.width.cm(), room.height.cm())) <text-block>]))"


@contextmanager
def workplace(what: str, template: Path | None) -> Iterator[tuple[Path, dict[str, Any]]]:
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


def preamble(title: str, paper: Paper, template: Path | None) -> str:
    """Our rules, then the template's, which win. Our names come last, in case it uses the same."""
    own = template.read_text("utf-8-sig", "replace") if template else ""
    if template and not re.search(r"#(set|show)\b", own):
        raise InputError(f"{template} has no #set or #show rule. Apply its function, as in #show: thesis.")
    sheet = f"({paper.width}cm, {paper.height}cm), (x: {paper.side}cm, y: {paper.top}cm)"
    return f"{_IMPORT}: setting\n#show: setting.with({title}, {sheet})\n{own}\n\n{_IMPORT}: *\n"


def typst_paper(template: Path) -> Paper:
    """The text block that a template leaves."""
    source = preamble('""', paper_for(WIDTH_CM, MAX_HEIGHT_CM), template) + _ROOM
    with workplace(f"with {template}", template) as (_, options):
        return Paper(*json.loads(typst.query(source.encode(), "<text-block>", "value", True, **options)))
