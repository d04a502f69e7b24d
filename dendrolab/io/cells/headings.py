"""Telling a table's header and row labels from its values."""

import re
from typing import NamedTuple

import numpy as np

from ...arrays import Bools
from ...errors import InputError, listed, warn
from ..duplicates import unique_labels
from ..options import TableOptions, choose
from .grid import Grid
from .numbers import Cells, is_number, is_text

_SAMPLE_ROWS = 1_000
_NAMES_ROWS = re.compile(
    r"|#|unnamed: 0|(.*[\W_])?(id|name|label)s?|(sample|row|object|item|case|specimen|leaf|tip)(id|name)?"
    r"([\W_]*(no|nr|number|code))?\.?|index|no\.?|nr|code|taxon|species|participant|person|respondent|subject"
)
_USUAL_HEADING = re.compile(
    r"left|right|from|to|source|target|first|second|host|parasite|symbiont|tree|level|rank|group|subgroup"
    r"|class|subclass|category|subcategory|type|subtype|kind|cluster|kingdom|phylum|order|family|genus"
)


class Headed(NamedTuple):
    """A table's values as text, the names of its rows and columns, and its labels' heading and column."""

    cells: Cells
    rows: list[str]
    columns: list[str]
    corner: str
    label_place: int | None


def names_rows(heading: str) -> bool:
    """Whether a heading is one that people put above row labels, such as ``Sample ID`` or nothing."""
    return bool(_NAMES_ROWS.fullmatch(heading.lower()) or heading.endswith("ID"))


def is_usual_heading(cell: str) -> bool:
    """Whether a cell is a word that heads a column far more often than it names an object."""
    word = re.sub(r"[\W_\d]+$", "", cell)
    return bool(word and (names_rows(word) or _USUAL_HEADING.fullmatch(word.lower())))


def are_usual_headings(cells: Cells) -> bool:
    """Whether a row is plainly a header: it has a usual heading, and nothing in it recurs below."""
    return any(map(is_usual_heading, cells[0])) and not recurs_below(cells)


def recurs_below(cells: Cells) -> bool:
    """Whether a cell of the first row stands again in its own column, as no heading would."""
    return bool(((cells[1:] == cells[0]) & (cells[0] != "")).any())


def counts_up(cells: Cells) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    first = 1 if len(cells) and cells[0] == "1" else 0
    return len(cells) > 1 and all(cell == str(number) for number, cell in enumerate(cells, first))


def text_header(grid: Grid, is_header: bool) -> bool:
    """Pass on a verdict on a row that only its wording sets apart, and say so if it drops the row."""
    if is_header and not are_usual_headings(grid.cells):
        warn(
            f"Line {grid.lines[0]:,} was read as the header: {listed(grid.cells[0], 4)}. If it is not one, "
            "pass header=False; header=True confirms it."
        )
    return is_header


def has_header(grid: Grid, options: TableOptions) -> bool:
    """Whether the first row names the columns."""
    if options.header is not None:
        return options.header
    cells = grid.cells[:_SAMPLE_ROWS]
    if len(cells) == 1:
        return not any(map(is_number, cells[0]))
    numeric = numeric_columns(cells[1:])
    if not numeric.any():
        return text_header(grid, not recurs_below(grid.cells))
    n_words, n_numbers = (sum(map(test, cells[0, numeric])) for test in (is_text, is_number))
    if n_words >= max(n_numbers, 1) or (n_words and numeric[0] and is_text(cells[0, 0])):
        return True
    if cells.shape[1] > 1 and names_rows(cells[0, 0]) and all(cells[0, 1:]) and all(cells[1:, 0]):
        return True
    if n_words or _could_be_numbered_headings(cells[:, numeric]):
        raise InputError(
            f"Line {grid.lines[0]:,} could be a header or a row of values: {listed(cells[0], 5)}. "
            "Pass header=True or header=False."
        )
    return False


def numeric_columns(cells: Cells) -> Bools:
    """Which columns hold more numbers than words."""
    return np.array([sum(map(is_number, column)) > sum(map(is_text, column)) for column in cells.T])


def _could_be_numbered_headings(cells: Cells) -> bool:
    """Years, wavelengths or column numbers: whole numbers at even steps, above rows that are not."""

    def steps_evenly(row: Cells) -> bool:
        steps = set(np.diff([float(cell) for cell in row])) if all(map(str.isdecimal, row)) else set()
        return len(steps) == 1 and min(steps) > 0

    is_unlike = cells.shape[1] > 2 or not any(map(str.isdecimal, cells[1:].flat))
    return is_unlike and steps_evenly(cells[0]) and not steps_evenly(cells[1])


def label_place(grid: Grid, options: TableOptions, header: bool) -> int | None:
    """Which column holds the row labels, if any does."""
    if options.label_column is not None:
        return chosen_place(grid, options.label_column, header)
    body = grid.cells[header:][:_SAMPLE_ROWS]
    heading, first = grid.cells[0, 0] if header else None, body[:, 0]
    numeric = numeric_columns(body)
    if body.shape[1] == 1 and numeric[0]:
        return None
    if not numeric[0] or any(re.match(r"0\d", cell) for cell in first):
        return 0
    if heading is not None and names_rows(heading):
        return 0
    for place in np.flatnonzero(~numeric).tolist():
        column = grid.cells[header:, place]
        if all(column) and len(set(column)) == len(column):
            if not (header and names_rows(grid.cells[0, place])):
                warn(f"Column {place + 1} gives the labels. If not, pass another label_column=.")
            return place
    return 0 if _numbers_are_labels(body, heading) else None


def _numbers_are_labels(body: Cells, heading: str | None) -> bool:
    def could_be_ids(column: Cells) -> bool:
        return all(map(str.isdecimal, column)) and len(set(column)) >= 0.8 * len(column)

    if not could_be_ids(body[:, 0]):
        return False
    column = "The first column" + (f", {heading!r}," if heading else "")
    if counts_up(body[:, 0]):
        warn(f"{column} counts up, so it gives the labels. If it is a variable, pass label_column=False.")
        return True
    if heading is None and not could_be_ids(body[:, 1]):
        raise InputError(
            f"{column} could hold labels or values: {listed(body[:3, 0])}, ... Pass label_column=1 if it "
            "names the rows, or label_column=False if it is a variable."
        )
    warn(
        f"{column} was read as a variable. If it names the rows, pass label_column=1; "
        "label_column=False confirms it."
    )
    return False


def column_names(grid: Grid, header: bool) -> list[str]:
    """The headings. A column without one is called after its place: ``column 3``."""
    return [(header and cell) or f"column {number}" for number, cell in enumerate(grid.cells[0], 1)]


def chosen_place(grid: Grid, label_column: str | int | bool, header: bool) -> int | None:
    """The place that the option `label_column` names."""
    if isinstance(label_column, bool):
        return 0 if label_column else None
    return choose(label_column, column_names(grid, header), "label_column")


def split_headings(grid: Grid, header: bool, place: int | None, number_duplicates: bool) -> Headed:
    """Take the header and the labels off the grid. Rows without labels are numbered from 0."""
    body, columns = grid.rows(slice(int(header), None)), column_names(grid, header)
    if not len(body.cells):
        raise InputError("It has a header but no rows. If its only line holds values, pass header=False.")
    if place is None:
        return Headed(body.cells, [str(row) for row in range(len(body.cells))], columns, "", None)
    labels = body.cells[:, place]
    if (labels == "").any():
        raise InputError(
            f"There is no label in column {place + 1} on line {listed(body.lines[labels == ''].tolist())}. "
            "Fill it in, delete the line, or pass another label_column= (False numbers the rows)."
        )
    other_way = " If that column does not name the rows, pass another label_column=, or label_column=False."
    rows = list(unique_labels(labels.tolist(), number_duplicates, other_way))
    del columns[place]
    corner = grid.cells[0, place] if header else ""
    return Headed(np.delete(body.cells, place, axis=1), rows, columns, corner, place)


def find_headings(grid: Grid, options: TableOptions) -> Headed:
    """Split a table whose rows are objects and whose columns are variables."""
    header = has_header(grid, options)
    place = label_place(grid, options, header) if len(grid.cells) > header else None
    return split_headings(grid, header, place, options.number_duplicates)
