"""`read_table`: a CSV file, a workbook or a well log as a labelled DataFrame."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from ..errors import InputError, check_choice
from .cells.numbers import is_number
from .cells.sheet import read_grid
from .kinds import TABLE_KINDS, as_stated, entry, guess, guess_among, settled_kind
from .kinds.observations import read_metadata, read_observations
from .options import table_options
from .text import PathLike, opened


def read_table(path: PathLike, kind: str | None = None, **options: Any) -> pd.DataFrame:
    """Read a table. Its row labels, as typed, become the index.

    The options settle what the file leaves open; an error or a warning names the one that is needed.
    Numbers of sheets and columns count from 1.

    Parameters
    ----------
    path : str or path
        A CSV or TSV file, a printout, a workbook or a LAS well log.
    kind : str, optional
        ``"observations"`` (no number may be missing), ``"metadata"`` (anything goes), ``"distances"`` or
        ``"similarities"`` (a triangle or a list of pairs becomes a full matrix), ``"confusion"`` (true
        classes come to stand in the rows) or ``"sorts"``. By default the kind that is evident, or else
        observations whose missing numbers become NaN and are named in a warning.
    **options
        Any of the following.
    columns : list or dict, optional
        Exactly these measurements, by name or by number; or the roles in a long table, as in
        ``{"object": "site", "variable": "year", "value": "count"}``. They are then not doubted.
    sheet : str or int, optional
        A workbook's sheet.
    encoding, delimiter, decimal : str, optional
        Such as ``"cp1250"``, ``";"`` and ``","``.
    header : bool, optional
        Whether the first row names the columns.
    label_column : str, int or False, optional
        The column of labels. False numbers the rows from 0.
    text_columns : list, optional
        Columns to keep as text though they hold numbers, such as a class code.
    keep : list of str, optional
        Rows and columns to use though they look like totals, ids or depths.
    transpose : bool, optional
        Whether the file has its samples or true classes in the columns, or its cards in the rows.
    value_column : str or int, optional
        The column that holds the values of a list of pairs.
    missing : {"refuse", "drop_rows", "drop_columns", "pairwise", "farthest"}, optional
        What to do about gaps. The last is for distances and similarities.
    drop_missing : {"rows", "columns"}, optional
        The same as ``missing="drop_rows"`` and ``"drop_columns"``.
    missing_codes : float or str, optional
        Numbers that mark a gap, such as ``"-999, 99"``, or ``"none"``.
    below_detection : {"half", "zero", "limit", "missing"}, optional
        What stands in for a value such as ``<0.1``.
    number_duplicates : bool
        Turn repeated labels into ``a``, ``a_2``, ...

    Returns
    -------
    DataFrame
        Columns of measurements are floats, and the others text.

    Examples
    --------
    >>> dl.read_table(dl.datasets.path("iris16")).shape
    (16, 4)
    """
    checked = table_options(options)
    readers = {name: read for name in TABLE_KINDS if (read := entry(name).table)}
    if kind is not None:
        check_choice(kind, [*readers, "metadata"], "kind")
    with opened(path, checked.encoding) as content:
        grid = read_grid(content, checked)
        if kind == "metadata":
            # Metadata is of no use without labels, so even a first column of numbers gives them.
            if checked.label_column is None and grid.cells[0, 0] and all(map(is_number, grid.cells[1:, 0])):
                checked = replace(checked, label_column=1)
            return read_metadata(grid, checked)
        grid, checked, kinds = as_stated(grid, checked, kind)
        if kind is None and "observations" not in kinds:  # the roles in columns= tell
            kind = settled_kind(guess_among(grid, checked, kinds))
            check_choice(kind, readers, "The kind that columns= states")
        if kind is None:
            among = [name for name in readers if name in kinds and name != "observations"]
            with suppress(InputError):
                if (found := guess(grid, checked, among)) and len(found.kinds) == 1:
                    kind = settled_kind(found)
        if kind is not None:
            return readers[kind](grid, checked)
        return read_observations(grid, checked, gaps_may_stay=True)
