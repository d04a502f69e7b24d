"""`read_table`: a CSV file or a workbook as a labelled DataFrame."""

import warnings
from dataclasses import replace
from typing import Unpack

import pandas as pd

from ..errors import InputWarning, check_choice
from .cells.grid import Grid, content_of, read_grid
from .cells.numbers import is_number
from .kinds.guessing import square_candidates
from .kinds.matrices import read_confusion, read_square
from .kinds.observations import read_columns, settle_missing
from .kinds.sorts import is_long_sort, read_sorts
from .options import TableKeywords, TableOptions, table_options
from .text import PathLike, about, read_bytes

_KINDS = ("observations", "metadata", "distances", "similarities", "confusion", "sorts")


def read_table(path: PathLike, kind: str | None = None, **options: Unpack[TableKeywords]) -> pd.DataFrame:
    """Read a CSV, TSV or Excel table. Its row labels, as typed, become the index.

    Columns of numbers become floats and the others stay text. By default, missing numbers become NaN and
    are named in a warning. With `kind`, the table is checked as ``"observations"`` (no number may be
    missing), ``"metadata"`` (anything goes), ``"distances"`` or ``"similarities"`` (a triangle is filled
    in), ``"confusion"`` or ``"sorts"``.

    The options settle what the file leaves open; an error or a warning names the one that is needed.

    - `sheet`: the name or number of a workbook's sheet. Numbers of sheets and columns count from 1.
    - `encoding`, `delimiter`, `decimal`: such as ``"cp1250"``, ``";"`` and ``","``.
    - `header`: whether the first row names the columns.
    - `label_column`: the name or number of the column of labels, or False to number the rows from 0.
    - `text_columns`: columns to keep as text though they hold numbers, such as a class code.
    - `drop_missing`: ``"rows"`` or ``"columns"``, to drop those that lack a number.
    - `number_duplicates`: turn repeated labels into ``a``, ``a_2``, ...
    """
    checked = table_options(options)
    if kind is not None:
        check_choice(kind, _KINDS, "kind")
    data = read_bytes(path)
    with about(path):
        grid = read_grid(content_of(data, checked.encoding), checked)
        return table_of(grid, kind or _evident_kind(grid, checked), checked)


def _evident_kind(grid: Grid, options: TableOptions) -> str | None:
    if is_long_sort(grid):
        return "sorts"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        _, kinds = square_candidates(grid, options) or ("", [])
    return kinds[0] if len(kinds) == 1 else None


def _keyed_by_label(grid: Grid, options: TableOptions) -> TableOptions:
    """Metadata is of no use without labels, so even a first column of numbers gives them."""
    first = grid.cells[1:, 0]
    if options.label_column is None and grid.cells[0, 0] and all(map(is_number, first)):
        return replace(options, label_column=1)
    return options


def table_of(grid: Grid, kind: str | None, options: TableOptions) -> pd.DataFrame:
    """The grid as a table of that kind."""
    if kind in ("distances", "similarities"):
        return read_square(grid, options, similarities=kind == "similarities")
    if kind == "sorts":
        return read_sorts(grid, options)
    if kind == "confusion":
        frame = read_confusion(grid, options)
    elif kind == "metadata":
        frame = read_columns(grid, _keyed_by_label(grid, options), mixed_as_text=True)
    else:
        frame = read_columns(grid, options)
    if kind == "metadata" and options.drop_missing is None:
        return frame
    return settle_missing(frame, options.drop_missing, may_stay=kind is None)
