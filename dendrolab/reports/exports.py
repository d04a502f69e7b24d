"""In the kernel: writing figures and tables into the folder of the report that is being made.

This is also an IPython extension, which exports what is shown without a `Chapter`.
"""

import base64
import itertools
import os
import warnings
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError, InputWarning
from .escaping import text
from .record import loaded_libraries, note

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .table_formats import Table

About = dict[str, Any]

FOLDER_VARIABLE, NUMBER_VARIABLE = "DENDROLAB_EXPORT_FOLDER", "DENDROLAB_CHAPTER_NUMBER"
WIDTH_CM, MAX_HEIGHT_CM = 15.0, 22.0  # the text block of a thesis, less the room for a caption

_FILES = {
    "figure": ("figures/{}.pdf", "figures/{}.svg", "figures/{}.png"),
    "table": ("tables/{}.csv", "tables/{}.tex"),
    "file": ("files/{}",),
}


def export_folder() -> Path | None:
    """The folder of the report that is being made, or None in Jupyter."""
    folder = os.environ.get(FOLDER_VARIABLE)
    return Path(folder) if folder else None


def describe_export(kind: str, name: str, number: int | str | None = None, caption: str = "") -> About:
    """What the page and the record know of an export. It travels in the metadata of an output."""
    files = [pattern.format(name) for pattern in _FILES[kind]]
    return {"kind": kind, "name": name, "number": number, "caption": caption, "files": files}


def destinations(about: About) -> list[Path]:
    """Where to write an export's files: nowhere, unless a report is being made."""
    folder = export_folder()
    if folder is None:
        return []
    paths = [folder / file for file in about["files"]]
    paths[0].parent.mkdir(exist_ok=True)
    # Windows and macOS would take two names that differ only in case for one.
    if paths[0].name.casefold() in (path.name.casefold() for path in paths[0].parent.iterdir()):
        raise InputError(f"This notebook has already exported {about['files'][0]}. Give each its own name.")
    return paths


def uncropped(figure: "Figure") -> AbstractContextManager[None]:
    """While this lasts, a saved figure grows to hold its labels, as in Jupyter. Our own already fit."""
    import matplotlib as mpl

    from ..plot.painting.figure import PrintFigure

    return mpl.rc_context({"savefig.bbox": None if isinstance(figure, PrintFigure) else "tight"})


def export_figure(figure: "Figure", about: About) -> None:
    """Write each page of a figure as PDF, SVG and PNG. `about` gains the further files, and the notes."""
    from .. import plot
    from ..plot.painting.figure import figure_bytes

    pages = plot.pages(figure)
    stems = [about["name"], *(f"{about['name']}.page{number}" for number in range(2, len(pages) + 1))]
    about["files"] = []
    about["caption"] = " ".join([about["caption"], *map(text, plot.notes(figure))]).strip()
    for page, stem in zip(pages, stems, strict=True):
        part = describe_export("figure", stem)
        about["files"] += part["files"]
        with uncropped(page):
            for path in destinations(part):
                path.write_bytes(figure_bytes(page, path.suffix[1:]))


def export_table(table: "Table", about: About) -> About:
    """Write a table as CSV and LaTeX. Its output's metadata, returned, has the rows that only print shows."""
    from .table_formats import ROWS_PRINTED, ROWS_SHOWN

    if paths := destinations(about):
        rows = table.csv()
        # Excel takes a file for UTF-8 only if it has a byte-order mark.
        paths[0].write_bytes(rows.encode("utf-8" if rows.isascii() else "utf-8-sig"))
        paths[1].write_bytes(table.latex(about["caption"], about["name"]).encode())
        if table.n_rows > ROWS_SHOWN or not about["number"]:  # pandas shortens what it shows itself
            about = about | {"printed": table.html(ROWS_PRINTED)}
    return {"dendrolab": about}


def note_warnings() -> None:
    """Show our warnings as notes from now on. The kernel lives only as long as the making of its report."""
    from IPython.display import display

    usual = warnings.showwarning

    def show(message: Warning | str, *arguments: Any, **options: Any) -> None:
        if not isinstance(message, InputWarning):
            return usual(message, *arguments, **options)
        found = message.finding
        if message.file:  # a thesis has no use for the author's folders
            found = Path(message.file).name + found.removeprefix(message.file)
        quoted = f"> **Note.** {text(found)}"
        bundle = {"text/markdown": f"{quoted} {text(message.remedy)}", "text/plain": str(message)}
        about = {"kind": "note", "code": message.code, "printed": quoted, "remedy": message.remedy}
        display(bundle, metadata={"dendrolab": about}, raw=True)

    warnings.showwarning = show


def load_ipython_extension(shell: Any) -> None:
    """Export each figure, tree, tanglegram and DataFrame that a cell shows. They look as they would have."""
    from ..tanglegram import Tanglegram, TanglegramRow
    from ..tree import Dendrogram

    figures, tables = itertools.count(1), itertools.count(1)

    def show_figure(figure: "Figure") -> tuple[About, About]:
        about = describe_export("figure", f"unnamed_{next(figures)}")
        export_figure(figure, about)
        return {}, {"dendrolab": about}

    def show_trees(shown: Any) -> tuple[About, About]:
        from ..plot.figures.cell_output import picture
        from ..plot.painting.figure import screen_picture

        figure = picture(shown)
        if figure is None:
            return {}, {}
        content, size = screen_picture(figure)
        return {"image/png": base64.b64encode(content).decode()}, show_figure(figure)[1] | {"image/png": size}

    def show_table(frame: Any) -> tuple[About, About]:
        from .table_formats import Table

        about = describe_export("table", f"unnamed_{next(tables)}")
        return {}, export_table(Table(frame, row_numbers=True), about)

    if folder := export_folder():
        shell.events.register("post_run_cell", lambda _: note(folder, libraries=loaded_libraries()))
    # By name, so that a notebook which needs neither library does not wait for them.
    formatter = shell.display_formatter.mimebundle_formatter
    formatter.for_type_by_name("matplotlib.figure", "Figure", show_figure)
    for module in ("pandas", "pandas.core.frame"):
        formatter.for_type_by_name(module, "DataFrame", show_table)
    for kind in (Dendrogram, Tanglegram, TanglegramRow):
        formatter.for_type(kind, show_trees)
