"""A table's cells as a rectangle of text, without the empty rows, titles and notes around them."""

from itertools import chain
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ...arrays import Bools, Ints
from ...errors import InputError, listed, warn
from ..options import TableOptions
from ..text import decode
from .delimited import split_text
from .numbers import Cells, is_number, is_text, parse_numbers
from .workbook import is_workbook, split_workbook

_MOST_TITLE_ROWS = 100
_TOTALS = ("total", "totals", "sum", "all", "grand total")


class Grid(NamedTuple):
    """Cells without stray spaces, the line of the file that each row is on, and the delimiter, if any."""

    cells: Cells
    lines: Ints
    delimiter: str | None

    def rows(self, kept: slice | Bools) -> "Grid":
        """The grid with only these rows."""
        return self._replace(cells=self.cells[kept], lines=self.lines[kept])


def content_of(data: bytes, encoding: str | None) -> str | bytes:
    """A workbook as it is, and anything else as text, with each accented letter spelt one way."""
    if is_workbook(data):
        return data
    text = normalize("NFC", decode(data, encoding))
    if text.startswith("```") and text.rstrip().endswith("```"):  # pasted from Markdown
        return text[text.find("\n") :].rstrip().removesuffix("```")
    return text


def read_grid(content: str | bytes, options: TableOptions, *, by_spaces: bool = True) -> Grid:
    """The table in a file's text, or in a workbook's bytes."""
    if isinstance(content, bytes):
        rows, delimiter = split_workbook(content, options.sheet), None
    else:
        rows, delimiter = split_text(content, options.delimiter, by_spaces=by_spaces)
    widths = np.array([len(row) for row in rows], dtype=np.int64)
    grid = Grid(_rectangle(rows, widths), np.arange(1, len(rows) + 1), delimiter)
    grid = grid.rows((grid.cells != "").any(axis=1))
    if not len(grid.cells):
        raise InputError("It is empty.")
    grid = _without_notes(_without_title(grid))
    if delimiter:
        _align_header(grid, widths[grid.lines - 1])
    grid = grid._replace(cells=grid.cells[:, (grid.cells != "").any(axis=0)])
    return grid.rows(slice(-1)) if ends_in_totals(grid.cells) else grid


def ends_in_totals(cells: Cells) -> bool:
    """Whether the last row is called a total and sums the others; if so, a warning says it is left out."""
    if len(cells) < 3 or cells[-1, 0].lower().rstrip(":") not in _TOTALS:
        return False
    for decimal in ".,":
        values = parse_numbers(cells[:, 1:], decimal).values
        given = ~np.isnan(values[-1])
        sums = (np.nansum(values[first:-1, given], axis=0) for first in (0, 1))  # the header may be numbers
        if given.any() and any(np.allclose(each, values[-1, given], rtol=0.01) for each in sums):
            warn(f"{cells[-1, 0]!r} sums the others, and was left out.")
            return True
    return False


def _rectangle(rows: list[list[str]], widths: Ints) -> Cells:
    width = int(widths.max(initial=0))
    if len(rows) * width > max(4 * widths.sum(), 10_000_000):
        raise InputError(
            f"It is not a table: line {widths.argmax() + 1:,} has {width:,} cells, far more than the others. "
            "Mend that line, or pass the right delimiter=."
        )
    cells = np.full((len(rows), width), "", dtype=object)
    stripped = map(str.strip, chain.from_iterable(rows))
    cells[np.arange(width) < widths[:, None]] = np.fromiter(stripped, dtype=object, count=widths.sum())
    return cells


def _without_title(grid: Grid) -> Grid:
    cells, counts = grid.cells, (grid.cells != "").sum(axis=1)
    width = np.sort(counts)[len(counts) * 3 // 4]
    start = 0
    while start < min(len(cells) - 1, _MOST_TITLE_ROWS) and _is_title(grid, counts, start, width):
        start += 1
    is_count = start == 1 and cells[0, 0] == str(len(cells) - 1)  # as PHYLIP writes
    if start and any(map(is_number, cells[start, 1:])) and cells[start, 0] and not is_count:
        # With no header below it, the line could also be an object that has no values.
        warn(f"Passed over as a title: {listed(_joined(cells[:start]), 3)}.")
    return grid.rows(slice(start, None))


def _is_title(grid: Grid, counts: Ints, row: int, width: int) -> bool:
    cells = grid.cells
    if _starts_triangle(cells[row:], counts[row:]):
        return False
    if counts[row] == 1 and width > 1:
        return width > 2 or not cells[row, 1] or not cells[row + 1, 0]  # else the header of one column
    if counts[row] >= width - 1:
        is_above_header = all(map(is_text, cells[row + 1])) and sum(map(is_number, cells[-1])) > 1
        return bool(is_above_header and cells[row, 0] and not cells[row, -1])
    # A line of several cells is a title only if it is marked or set off as one, or a header follows.
    full = row + int(np.argmax(counts[row:] >= width - 1))
    is_apart = grid.lines[full] - grid.lines[full - 1] > 1 and 2 * counts[row] <= width
    has_header = not any(map(is_number, cells[full])) and any(map(is_number, cells[-1]))
    return cells[row, 0].startswith("#") or (full < _MOST_TITLE_ROWS and (is_apart or has_header))


def _starts_triangle(cells: Cells, counts: Ints) -> bool:
    """Whether these rows are a lower triangle, whose first row is as short as a title."""
    if len(counts) < 3 or (np.diff(counts) != 1).any():
        return False
    ends = [row[row != ""][-1] for row in cells[1:]]
    if not all(map(is_number, ends)):
        return False
    # Above a labelled triangle that has its diagonal, a single cell is a title after all.
    return counts[0] > 1 or not is_text(cells[1, 0]) or len(set(ends)) > 1


def _without_notes(grid: Grid) -> Grid:
    """Drop single cells that stand apart below the table, and comment lines within it."""
    counts = (grid.cells != "").sum(axis=1)
    if counts.max() == 1:
        return grid
    is_note = np.zeros(len(counts), dtype=bool)
    end = int(np.flatnonzero(counts > 1)[-1]) + 1
    if end < len(counts) and grid.lines[end] - grid.lines[end - 1] > 1:
        is_note[end:] = True
    for row in np.flatnonzero(counts == 1):
        is_note[row] |= grid.cells[row, 0].startswith("#")
    if is_note.any():
        warn(f"Passed over as notes: {listed(_joined(grid.cells[is_note]), 3)}.")
    return grid.rows(~is_note)


def _align_header(grid: Grid, widths: Ints) -> None:
    """Give R's header, which has no cell above the row names, its empty corner; refuse overlong rows."""
    cells = grid.cells
    if len(cells) < 2 or widths[0] >= cells.shape[1]:
        return
    head, side = cells[0, : widths[0]].tolist(), cells[1:, 0].tolist()
    beyond = (cells[:, widths[0] :] != "").any(axis=1)
    is_triangle = (np.diff(widths[1:]) == 1).all() and len(cells) > 2
    is_one_short = (widths[1:] == widths[0] + 1).all() and beyond.any() and all(head)
    if is_one_short or head == side or (is_triangle and head[1:] == side[:-1]):
        cells[0, : widths[0] + 1] = ["", *head]
    elif beyond.any() and not is_triangle and any(map(is_number, cells[beyond.argmax()])):
        row = int(beyond.argmax())
        raise InputError(
            f"Line {grid.lines[row]:,} has {widths[row]:,} cells, but line {grid.lines[0]:,} has "
            f"{widths[0]:,}. Put quotes around any cell that holds {grid.delimiter!r}, or check delimiter=."
        )


def _joined(cells: Cells) -> list[str]:
    return [" ".join(filter(None, row))[:60] for row in cells]
