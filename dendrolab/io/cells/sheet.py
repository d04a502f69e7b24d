"""Finding the table in a file's cells: without the empty rows, titles, notes and totals around it."""

import re
from collections.abc import Collection

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import InputError, listed, warn
from ...table_checks.margins import is_plain_summary, summary_rows
from ..options import TableOptions, asking
from . import account
from .delimited import LAS, Ragged, is_las, ragged, split_las, split_text
from .grid import Grid, Layout
from .numbers import Cells, is_number, is_text, parse_numbers
from .printed import own_table, split_printed
from .workbook import split_workbook

_MOST_TITLE_ROWS = 100
_RULE = re.compile(r"[-:]{6,}")  # below the header of a table in Markdown
_R_HEADER = re.compile(r'""[,;\t ]"|"[^"\n]++"[\t ]"|"Var1"[,;]')  # of write.csv and write.table
_FOOTNOTE = re.compile(r"(this is an? |notes?\s*[:.]|sources?\s*:|\*+\.? |[a-d]\. \w+ \w+ ).*", re.IGNORECASE)


def read_grid(content: str | bytes, options: TableOptions, *, by_spaces: bool = True) -> Grid:
    """The table in a file's text, or in a workbook's bytes."""
    (flat, widths), delimiter, layout = _split(content, options, by_spaces)
    cells = _rectangle(flat, widths)
    del flat
    is_filled = cells.astype(bool)
    if delimiter == "|":
        rules = [row for row, line in enumerate(cells[:_MOST_TITLE_ROWS]) if _RULE.fullmatch("".join(line))]
        is_filled[rules] = False
    grid = Grid(cells, np.arange(1, len(cells) + 1), delimiter, np.arange(cells.shape[1]), (), layout)
    grid = grid.rows(np.asarray(is_filled.any(axis=1)))
    if not len(grid.cells):
        raise InputError("It is empty.")
    sheet = grid
    try:
        grid = grid if layout.is_framed else own_table(grid) or _without_title(grid)
        grid = grid if grid.layout.is_framed else _without_notes(grid)
        if delimiter and not grid.layout.name:
            _align_header(grid, widths[grid.lines - 1])
    finally:
        account.begin(grid if grid.layout.is_framed else sheet, grid)
    if not all(grid.cells[-1]):
        grid = grid.filled_columns()
    is_summary = summaries(grid.cells, options, "variable" if options.transpose else "row")
    if is_summary[-1] and grid.cells[-1, 0] == grid.cells[0, -1]:  # a pivot table has it on both sides
        grid = grid.columns(slice(-1))
    return grid.rows(~is_summary) if is_summary.any() else grid


def summaries(cells: Cells, options: TableOptions, noun: str) -> Bools:
    """The rows of these cells that are totals, means and the like."""

    def read(n_columns: int | None) -> Floats:
        readings = (parse_numbers(cells[:, 1:][:, :n_columns], mark).values for mark in ".,")
        return max(readings, key=lambda values: np.isfinite(values).sum())

    names = _row_names(cells) if min(cells.shape) > 1 else cells[:, 0]
    is_summary = summary_rows(names, read, cells[0].tolist(), options.keep, noun)
    account.set_aside(f"summary {noun}s", (name or "the last row" for name in names[is_summary]))
    return is_summary


def _row_names(cells: Cells) -> Cells:
    """The first column; or where that holds numbers, the first of text, if it could name the rows."""
    names = cells[:, 0].copy()
    names[names == ""] = [cell if is_text(cell) else "" for cell in cells[names == "", 1]]
    place = next((place for place, cell in enumerate(cells[1, :100]) if is_text(cell)), 0)
    if not place or len(set(cells[:, place])) < len(cells):
        return names
    return np.where([is_text(name) for name in names], names, cells[:, place])


def _split(content: str | bytes, options: TableOptions, by_spaces: bool) -> tuple[Ragged, str | None, Layout]:
    if isinstance(content, bytes):
        return ragged(split_workbook(content, options.sheet)), None, Layout()
    content = content.replace("\u00a0", " ").replace("\u200b", "")
    if is_las(content):
        return ragged(split_las(content)), " ", LAS
    if by_spaces and options.delimiter in (None, " ") and (printed := split_printed(content)):
        return ragged(printed[0]), " ", printed[1]
    is_from_r = bool(_R_HEADER.match(content))
    return *split_text(content, options.delimiter, by_spaces), Layout(is_from_r=is_from_r)


def _rectangle(flat: list[str], widths: Ints) -> Cells:
    width = int(widths.max(initial=0))
    if len(widths) * width > max(4 * len(flat), 10_000_000):
        fault = f"line {widths.argmax() + 1:,} has {width:,} cells, far more than the others"
        raise asking(f"It is not a table: {fault}. Mend that line, or pass the right", "delimiter")
    cells = np.full((len(widths), width), "", dtype=object)
    cells[np.arange(width) < widths[:, None]] = np.fromiter(map(str.strip, flat), object, len(flat))
    return cells


def _without_title(grid: Grid) -> Grid:
    cells, counts = grid.cells, grid.cells.astype(bool).sum(axis=1)
    width = np.sort(counts)[len(counts) * 3 // 4]
    start = 0
    while start < min(len(cells) - 1, _MOST_TITLE_ROWS) and _is_title(grid, counts, start, width):
        start += 1
    table = grid.below(start)
    is_count = start == 1 and cells[0, 0] == str(len(cells) - 1)
    has_values = cells[start, 0] and any(map(is_number, cells[start, 1:]))
    if start and has_values and not (is_count or grid.layout.name):
        # With no header below it, the line could also be an object that has no values.
        warn(f"Passed over as a title: {listed(table.remarks, 3)}.", code="title")
    return table


def _is_title(grid: Grid, counts: Ints, row: int, width: int) -> bool:
    cells = grid.cells
    if grid.layout.is_aligned:
        return not cells[row, 1:].any()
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
    # A header of numbers shows itself by repeating the rows' labels.
    on_both_sides = set(cells[full, 1:]) & set(cells[full + 1 :, 0]) - {""}
    has_header |= len(on_both_sides) > max(width / 2, 2)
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
    counts = grid.cells.astype(bool).sum(axis=1)
    if counts.max() == 1:
        return grid
    is_note, end = counts == 1, int(np.flatnonzero(counts > 1)[-1]) + 1
    is_note[is_note] = [cell.startswith("#") for cell in grid.cells[is_note, 0]]
    if end < len(counts) and (np.diff(grid.lines)[end - 1] > 1 or _FOOTNOTE.match(grid.cells[end, 0])):
        is_note[end:] = True
    if not is_note.any():
        return grid
    notes = grid.rows(is_note).texts()
    warn(f"Passed over as notes: {listed(notes, 3)}.", code="notes")
    return grid.rows(~is_note)._replace(remarks=(*grid.remarks, *notes))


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
        fault = f"Line {grid.lines[row]:,} has {widths[row]:,} cells, but line {grid.lines[0]:,} has"
        remedy = f"Put quotes around any cell that holds {grid.delimiter!r}, or check"
        raise asking(f"{fault} {widths[0]:,}. {remedy}", "delimiter")


def without_totals(grid: Grid, kept: Collection[str] = ()) -> tuple[Grid, list[str]]:
    """Without a last row or column that is named as a total or a mean, for where that cannot be checked."""
    names = grid.cells[-1, 0], grid.cells[0, -1]
    has_row, has_column = (is_plain_summary(name) and name not in kept for name in names)
    rest = grid.rows(slice(len(grid.lines) - has_row)).columns(slice(max(len(grid.places) - has_column, 1)))
    return rest, [*grid.cells[len(rest.lines) :, 0], *grid.cells[0, len(rest.places) :]]
