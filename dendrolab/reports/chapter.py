"""What a notebook uses to show its figures, tables and computed prose, and to export them."""

import base64
import inspect
import os
import re
import sys
from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import InputError, check_integer, listed
from ..plot.figure import figure_bytes
from ..tanglegram import SIDES, Tanglegram
from ..tree import Dendrogram
from .exports import describe_export, destinations, export_figure, export_folder, export_table, uncropped
from .record import note_input
from .table_formats import DEFAULT_DIGITS, Digits, Table

SCREEN_DPI = 96
# Without these classes Jupyter would typeset whatever stands between two dollar signs.
_LITERAL = 'class="tex2jax_ignore mathjax_ignore"'


def say(markdown: str) -> None:
    """Show computed prose. It is Markdown with ``$formulas$``, so pass a user's words through `text`."""
    prose = inspect.cleandoc(markdown)
    _show({"text/markdown": prose, "text/plain": prose})


class Chapter:
    """Numbers, captions and shows a notebook's figures and tables.

    Under ``dendrolab run`` it also exports them to the report's folder; in Jupyter it writes nothing.
    Captions, headings and cells are plain text, never markup. A `name` is the stem of the exported
    files. Running a cell again keeps its number.
    """

    def __init__(self) -> None:
        self._numbers: dict[str, dict[str, int]] = {"figure": {}, "table": {}, "file": {}}

    def figure(self, figure: Figure | Axes, name: str, caption: str, *, cover: bool = False) -> None:
        """Show a matplotlib figure once, and export it as PDF, SVG and PNG.

        The index of reports shows the figure marked `cover`, or else the first.
        """
        if not isinstance(figure, Figure | Axes):
            raise InputError(
                f"figure must be a matplotlib Figure, not {type(figure).__name__}. Draw it with dl.plot."
            )
        drawn = figure.figure.figure
        about = self._enter("figure", name, caption) | {"cover": cover}
        export_figure(drawn, about)
        with uncropped(drawn):
            picture = figure_bytes(drawn, "png", dpi=2 * SCREEN_DPI)
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(drawn)  # or the end of the cell would show it again
        pixels_wide = int.from_bytes(picture[16:20])
        _show(
            {"image/png": base64.b64encode(picture).decode(), "text/plain": _title(about)},
            metadata={"image/png": {"width": pixels_wide // 2}, "dendrolab": about},
        )
        _show_caption(about)

    def table(
        self, frame: pd.DataFrame | pd.Series, name: str, caption: str, *, digits: Digits = DEFAULT_DIGITS
    ) -> None:
        """Show a table, and export it as CSV and LaTeX.

        `digits` is the number of decimals, for all columns or by column; the CSV file is not rounded to it.
        An unnamed index of integers is taken for row numbers and left out.
        """
        if isinstance(frame, pd.Series):
            frame = frame.to_frame("value" if frame.name is None else frame.name)
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"frame must be a pandas DataFrame or Series, not {type(frame).__name__}.")
        if isinstance(digits, Mapping) and (absent := [key for key in digits if key not in frame.columns]):
            raise InputError(f"digits names {listed(absent)}, but the columns are {listed(frame.columns)}.")
        for count in digits.values() if isinstance(digits, Mapping) else [digits]:
            check_integer(count, "digits", 0, 17)
        table, about = Table(frame, digits), self._enter("table", name, caption)
        export_table(table, about)
        _show_caption(about)
        _show(
            {"text/html": f"<div {_LITERAL}>{table.html()}</div>", "text/plain": repr(frame)},
            metadata={"dendrolab": about},
        )

    def file(self, content: str | Callable[[Path], object], name: str, caption: str) -> None:
        """Export any other file, such as a tree or a layout. Here `name` includes the suffix.

        `content` is the text, or a function that writes to a path, such as ``tanglegram.save``.
        """
        if not (isinstance(content, str) or callable(content)):
            raise InputError(f"content must be text or a function of a path, not {type(content).__name__}.")
        about = self._enter("file", name, caption)
        for path in destinations(about):
            if callable(content):
                content(path)
            else:
                path.write_bytes(content.encode())
            _show({"text/plain": f"{name}: {caption}"}, metadata={"dendrolab": about})

    def input(self, path: str | os.PathLike[str]) -> Path:
        """Return the path of an input file, after putting its checksum in the report's record."""
        file = Path(path).expanduser()
        if not os.path.isfile(file):
            where = "" if file.is_absolute() else f" A relative path starts from {Path.cwd()}."
            raise InputError(f"There is no file {os.fspath(path)!r}. Check its name.{where}")
        if folder := export_folder():
            note_input(folder, file)
        return file

    def layout(
        self, path: str | os.PathLike[str], trees: Mapping[str, Dendrogram]
    ) -> tuple[Tanglegram, tuple[str, str]]:
        """Load a saved layout of two of the notebook's `trees`, as an `input`. Returns it with their names.

        A layout of any other trees is refused, because the chapter would show it as one of its own.
        """
        saved = Tanglegram.load(self.input(path))
        found: list[str] = []
        for side in SIDES:
            same = [name for name, tree in trees.items() if _have_same_clusters(tree, saved.tree(side))]
            if not same:
                raise InputError(
                    f"The {side} tree of the layout {os.fspath(path)!r} is none of this notebook's trees "
                    f"({listed(trees)}). Run with the parameters that it was made with, or save it again."
                )
            found.append(next((name for name in same if name not in found), same[0]))
        return saved, (found[0], found[1])

    def _enter(self, kind: str, name: str, caption: str) -> dict[str, Any]:
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]{0,99}", name):
            raise InputError(f"name becomes a file name: use letters, digits, '_' and '-', not {name!r}.")
        number = self._numbers[kind].setdefault(name, len(self._numbers[kind]) + 1)
        return describe_export(kind, name, number, str(caption))


def _have_same_clusters(first: Dendrogram, second: Dendrogram) -> bool:
    from ..comparison import compare

    return (
        set(first.labels) == set(second.labels) and not compare([first, second], "robinson_foulds").iat[0, 1]
    )


def _show(bundle: dict[str, str], metadata: dict[str, Any] | None = None) -> None:
    if get_ipython() is None:  # in a script, display would print the whole bundle, picture and all
        print(bundle["text/plain"])
    else:
        display(bundle, metadata=metadata, raw=True)


def _title(about: dict[str, Any]) -> str:
    return f"{about['kind'].title()} {about['number']}."


def _show_caption(about: dict[str, Any]) -> None:
    _show(
        {
            "text/html": f"<p {_LITERAL}><b>{_title(about)}</b> {escape(about['caption'])}</p>",
            "text/plain": f"{_title(about)} {about['caption']}",
        },
        metadata={"dendrolab": {"kind": "caption"}},
    )
