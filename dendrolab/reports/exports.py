"""In the kernel: writing figures and tables into the folder of the report that is being made.

This is also an IPython extension, which exports the figures and tables that are shown without a `Chapter`.
"""

import itertools
import os
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .table_formats import Table

FOLDER_VARIABLE = "DENDROLAB_EXPORT_FOLDER"

_FILES = {
    "figure": ("figures/{}.pdf", "figures/{}.svg", "figures/{}.png"),
    "table": ("tables/{}.csv", "tables/{}.tex"),
    "file": ("files/{}",),
}


def export_folder() -> Path | None:
    """The folder of the report that is being made, or None in Jupyter."""
    folder = os.environ.get(FOLDER_VARIABLE)
    return Path(folder) if folder else None


def describe_export(kind: str, name: str, number: int | None = None, caption: str = "") -> dict[str, Any]:
    """What the page and the record know of an export. It travels in the metadata of an output."""
    files = [pattern.format(name) for pattern in _FILES[kind]]
    return {"kind": kind, "name": name, "number": number, "caption": caption, "files": files}


def destinations(about: dict[str, Any]) -> list[Path]:
    """Where to write an export's files: nowhere, unless a report is being made."""
    folder = export_folder()
    if folder is None:
        return []
    paths = [folder / file for file in about["files"]]
    if paths[0].exists():
        raise InputError(
            f"This notebook has already exported {about['files'][0]}. Give each one its own name."
        )
    paths[0].parent.mkdir(exist_ok=True)
    return paths


def uncropped(figure: "Figure") -> AbstractContextManager[None]:
    """While this lasts, a saved figure grows to hold its labels, as in Jupyter. Our own already fit."""
    import matplotlib as mpl

    from ..plot.figure import PrintFigure

    return mpl.rc_context({"savefig.bbox": None if isinstance(figure, PrintFigure) else "tight"})


def export_figure(figure: "Figure", about: dict[str, Any]) -> None:
    """Write a figure as PDF, SVG and PNG."""
    from ..plot import save

    with uncropped(figure):
        for path in destinations(about):
            save(figure, path)


def export_table(table: "Table", about: dict[str, Any]) -> None:
    """Write a table as CSV and LaTeX."""
    if paths := destinations(about):
        rows = table.csv()
        # Excel takes a file for UTF-8 only if it has a byte-order mark.
        paths[0].write_bytes(rows.encode("utf-8" if rows.isascii() else "utf-8-sig"))
        paths[1].write_bytes(table.latex(about["caption"], about["name"]).encode())


def load_ipython_extension(shell: Any) -> None:
    """Export each Figure and DataFrame that a cell shows. They look as they would have."""
    figures, tables = itertools.count(1), itertools.count(1)

    def show_figure(figure: "Figure") -> tuple[dict[str, Any], dict[str, Any]]:
        about = describe_export("figure", f"unnamed_{next(figures)}")
        export_figure(figure, about)
        return {}, {"dendrolab": about}

    def show_table(frame: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        from .table_formats import Table

        about = describe_export("table", f"unnamed_{next(tables)}")
        export_table(Table(frame, row_numbers=True), about)
        return {}, {"dendrolab": about}

    # By name, so that a notebook which needs neither library does not wait for them.
    formatter = shell.display_formatter.mimebundle_formatter
    formatter.for_type_by_name("matplotlib.figure", "Figure", show_figure)
    for module in ("pandas", "pandas.core.frame"):
        formatter.for_type_by_name(module, "DataFrame", show_table)
