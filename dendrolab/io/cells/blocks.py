"""Blocks of numbers that set objects against objects, full or triangular, with labels on any side."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError, Option, Part, warn
from ...labels import describe_difference, loose
from ...table_checks.frames import is_symmetric
from ..duplicates import unique_labels
from ..options import CHECK_READING, TableOptions
from .grid import Grid
from .headings import Headed, chosen_place, counts_up
from .numbers import Cells, is_missing, is_number, is_text, read_numbers

_OTHER_KIND = ("pass another ", Option("kind"), ".")


class Matrix(NamedTuple):
    """Numbers as the file lays them out, NaN in the gaps. Labels that it does not give are None."""

    values: Floats
    rows: list[str] | None
    columns: list[str] | None


def read_matrix(grid: Grid, options: TableOptions) -> Matrix:
    """A block of numbers with labels above it, beside it, both or neither."""
    first, last = grid.cells[1:, 0], grid.cells[1:, -1]
    if options.label_column is None and all(map(is_text, last)) and not any(map(is_text, first)):
        grid = grid.columns([-1, *range(len(grid.places) - 1)])  # the labels stand on the right
    if 1 < len(first) == len(grid.places) - 1 and not any(first) and grid.cells[1:, 1:].all():
        grid = grid.columns(slice(1, None))  # the labels' column was left empty
    if options.label_column is None and _has_key(grid.cells):
        names = np.array([["", *grid.cells[1:, 1]]], dtype=object)
        grid = grid.columns(slice(1, None))
        grid = grid._replace(cells=np.vstack([names[:, : len(grid.places)], grid.cells[1:]]))
    is_known = grid.layout.is_framed and options.header is None
    header, labelled = (True, True) if is_known else _layout(grid.cells, options.header)
    label_column = labelled if options.label_column is None else options.label_column
    place = chosen_place(grid, label_column, header)
    table = Headed.of(grid, header, place, options.number_duplicates)
    if header:
        table = table.without_remarks()
        table = table._replace(columns=list(unique_labels(table.columns, options.number_duplicates)))
    if not table.cells.size:
        raise InputError("It has labels but no numbers. ", CHECK_READING)
    values, is_word, _ = read_numbers(table.cells, options.decimal, grid.delimiter)
    if len(set(np.diagonal(table.cells))) == 1 and min(table.cells.shape) > 1:
        np.fill_diagonal(is_word, False)  # the diagonal is struck out, as by *** or BioEdit's ID
    table.refuse_text(is_word, ["A matrix holds only numbers: correct the cell, or ", _OTHER_KIND])
    values[np.isin(values, options.codes() or ())] = np.nan
    return Matrix(values, None if place is None else table.rows, table.columns if header else None)


def _has_key(cells: Cells) -> bool:
    """Whether each row has a number and a name, and the header only the numbers, as journals print it."""
    numbers = [cell.rstrip(".") for cell in cells[1:, 0]]
    if cells.shape[1] < 4 or cells[0, 2:].tolist() not in (numbers, numbers[:-1]):
        return False
    return counts_up(np.array(numbers)) and all(map(is_text, cells[1:, 1]))


def shares_labels(cells: Cells) -> bool:
    """Whether the header and the first column name much the same objects."""
    if is_number(cells[0, 0]) or len(cells) > 4 * cells.shape[1]:
        return False
    above, beside = (set(map(loose, filter(None, labels))) for labels in (cells[0, 1:], cells[1:, 0]))
    return (n_shared := len(above & beside)) > 1 and 2 * n_shared >= min(cells.shape) - 1


def _layout(cells: Cells, header: bool | None) -> tuple[bool, bool]:
    """Whether there is a header, and whether there are row labels. Either may consist of numbers."""
    corner, top, side = cells[0, 0], cells[0, 1:], cells[1:, 0]
    is_framed = all(top) and all(side) and len(top) > 0 and len(side) > 0 and not is_number(corner)
    if is_framed and is_missing(corner) and all(map(is_missing, np.diagonal(cells))):
        # Otherwise the corner is the start of a blank diagonal.
        is_framed = counts_up(top) or not all(map(is_number, top)) or _are_ids(top, cells[1:, 1:])
    if header is None:
        has_own_corner = not corner or set(top) == set(side) or not any(map(is_text, side))
        is_one_more = cells.shape[0] == cells.shape[1] + 1 and all(map(str.isdecimal, cells[0]))
        header = any(map(is_text, top)) or (is_framed and has_own_corner) or is_one_more
    body = cells[header:]
    is_one_wider = body.shape[1] == body.shape[0] + 1 and all(body[:, 0])
    is_numbered = header and is_framed and (not corner or shares_labels(cells) or not any(map(is_text, top)))
    is_named = any(map(is_text, body[:, 0])) or _are_ids(body[:, 0], body[:, 1:])
    return header, is_named or is_numbered or is_one_wider


def _are_ids(labels: Cells, values: Cells) -> bool:
    """Whether these are different whole numbers, beside values that are nearly all fractions."""
    if len(labels) < 4 or not all(map(str.isdecimal, labels)) or len(set(labels)) < len(labels):
        return False
    numbers = [cell for cell in values[:30, :30].flat if is_number(cell) and cell.strip("0")]
    return "0" not in labels and sum(map(str.isdecimal, numbers)) < 0.1 * len(numbers)


def squared(matrix: Matrix, *, similarities: bool) -> tuple[Floats, list[str]]:
    """Put each number in its place in an n x n table, which may stay half empty."""
    values, rows, columns = matrix
    values = _right_aligned(values)
    if rows and columns:
        return _placed_by_label(values, rows, columns)
    labels, given = rows or columns, ~np.isnan(values)
    is_lower, is_upper = not np.triu(given, 1).any(), not np.tril(given, -1).any()
    size = max(values.shape)
    has_diagonal = (np.diagonal(values) == (np.nanmax(values, initial=0) if similarities else 0)).all()
    if labels is None and (is_lower or is_upper) and not has_diagonal:
        size += 1
    short = [size - length for length in values.shape]
    if any(short) and not (max(short) == 1 and (is_lower or is_upper)):
        shape = f"{values.shape[0]:,} rows and {values.shape[1]:,} columns of numbers"
        check: Part = ["Check ", Option("header"), " and ", Option("label_column"), ", or ", _OTHER_KIND]
        raise InputError(f"It must be square or triangular, but has {shape}. ", check)
    # A triangle without its diagonal lacks one row and one column, at opposite ends.
    padding = ((short[0], 0), (0, short[1])) if is_lower else ((0, short[0]), (short[1], 0))
    if labels is not None and len(labels) != size:
        raise InputError(f"It has {len(labels):,} labels for {size:,} objects. Give each object its label.")
    return np.pad(values, padding, constant_values=np.nan), labels or [str(row) for row in range(size)]


def _right_aligned(values: Floats) -> Floats:
    """An upper triangle that was typed without the empty cells on its left, with them."""
    given, width = ~np.isnan(values), values.shape[1]
    counts = given.sum(axis=1)
    is_flush = (given == (np.arange(width) < counts[:, None])).all()
    if not (len(values) > 1 and is_flush and (np.diff(counts) == -1).all() and counts[-1] <= 1):
        return values
    moved = np.full(values.shape, np.nan)
    moved[given[:, ::-1]] = values[given]
    return moved


def _placed_by_label(values: Floats, rows: list[str], columns: list[str]) -> tuple[Floats, list[str]]:
    given, above = ~np.isnan(values), set(columns)
    unlike = {row: column for row, column in zip(rows, columns, strict=False) if row != column}
    if set(rows) == above or columns in (rows[1:], rows[:-1]):
        labels = rows
    elif rows in (columns[1:], columns[:-1]):
        labels = columns
    # R prints a triangle without its first row and last column; others, the other way about.
    elif rows[:-1] == columns[1:] and not np.triu(given, 1).any():
        labels = [columns[0], *rows]
    elif rows[1:] == columns[:-1] and not np.tril(given, -1).any():
        labels = [rows[0], *columns]
    # The header may only spell the row labels differently, as R does, which symmetry confirms.
    elif len(rows) == len(columns) > 2 and above.isdisjoint(unlike) and is_symmetric(values):
        row, name = next(iter(unlike.items()))
        warn(f"The header differs from the row labels, which were used: {name!r} is {row!r}.", code="respelt")
        return values, rows
    else:
        difference = describe_difference(rows, columns, ("the first column", "the header"))
        raise InputError(f"Its rows and columns must name the same objects, but {difference}")
    return pd.DataFrame(values, rows, columns).reindex(index=labels, columns=labels).to_numpy(), labels
