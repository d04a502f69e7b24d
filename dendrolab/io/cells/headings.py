"""Telling a table's header and row labels from its values."""

import re
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import InputError, Option, Part, listed
from ...table_checks.vocabulary import sense_of
from ..duplicates import unique_labels
from ..options import TableOptions, asking, choose, guessed
from . import account
from .grid import Grid
from .marks import is_censored
from .numbers import Cells, is_missing, is_number, is_text, parse_numbers

if TYPE_CHECKING:
    from ...table_checks.rules import Rule

_SAMPLE_ROWS = 1_000
_USUAL_HEADING = re.compile(  # heads a column far more often than it names an object
    r"left|right|from|to|source|target|first|second|host|parasite|symbiont|tree|level|rank|group|subgroup"
    r"|class|subclass|category|subcategory|type|subtype|kind|cluster|kingdom|phylum|order|family|genus"
)
_OTHER_LABELS: Part = (
    [" If that column does not name the rows, pass another ", Option("label_column")],
    [", or ", Option("label_column", False), " to number the rows."],
)


class Headed(NamedTuple):
    """A table's values as text, the names of its rows and columns, and its labels' heading and column."""

    cells: Cells
    rows: list[str]
    columns: list[str]
    corner: str
    label_place: int | None
    places: Ints

    @classmethod
    def of(cls, grid: Grid, header: bool, place: int | None, number_duplicates: bool) -> "Headed":
        """Take the header and the labels off the grid. Rows without labels are numbered from 0."""
        body, columns = grid.body(header), grid.names(header)
        if not len(body.cells):
            raise asking("It has a header but no rows. If its only line holds values, pass", "header", False)
        rows, corner, source = list(map(str, range(len(body.cells)))), "", "none, so the rows are numbered"
        values = [each for each in range(len(columns)) if each != place]
        if place is not None:
            labels, corner = body.cells[:, place], grid.cells[0, place] if header else ""
            if lines := listed(body.lines[labels == ""].tolist()):
                fault = f"There is no label in column {place + 1} on line {lines}."
                raise InputError(fault, " Fill it in, or delete the line.", _OTHER_LABELS)
            rows = list(unique_labels(labels.tolist(), number_duplicates, _OTHER_LABELS))
            source = f"column {place + 1}, {corner!r}" if corner else f"column {place + 1}"
            body = body.columns(values)
            del columns[place]
        if not grid.layout.is_framed and grid.lines[0]:
            account.note(header=f"line {grid.lines[0]:,}" if header else "none")
        account.note(labels=source)
        account.mark(grid, header, [] if place is None else [place], values)
        return cls(body.cells, rows, columns, corner, place, body.places)

    def name_cells(self, marked: Bools) -> str:
        """``row 'a', column 'x'; row 'b', column 'y' and 3 more``."""
        from ...table_checks import Table  # which needs pandas, as a table of merges does not

        return Table(np.empty(0), tuple(self.rows), tuple(self.columns)).name_cells(marked)

    def refuse_text(self, is_text: Bools, remedy: Part) -> None:
        """Name the cells that should be numbers and are not."""
        if is_text.any():
            example = f"{self.cells[is_text][0][:40]!r}, at {self.name_cells(is_text)}"
            raise InputError(f"There is text among the numbers, such as {example}. ", remedy)

    def without(self, columns: Bools) -> "Headed":
        """The table without these columns."""
        names = list(compress(self.columns, ~columns))
        account.current().used_places -= set(self.places[columns].tolist())
        return self._replace(cells=self.cells[:, ~columns], columns=names, places=self.places[~columns])

    def without_remarks(self) -> "Headed":
        """Set aside, with a warning, the columns of text among columns of numbers."""
        is_words = [any(map(is_text, cells)) and not any(map(is_number, cells)) for cells in self.cells.T]
        is_remark = np.array(is_words, dtype=bool) & ~np.isin(self.columns, self.rows)
        account.pass_over("text columns", compress(self.columns, is_remark), "text")
        return self.without(is_remark)


def names_rows(heading: str) -> bool:
    """Whether a heading is one that people put above row labels, such as ``Sample ID`` or nothing."""
    return sense_of(heading) in ("id", "name")


def naming_rule_of(heading: str, column: Cells) -> "Rule | None":
    """The rule by which a column of numbers names or places the rows, if one does."""
    from ...table_checks.rules import naming_rule

    return naming_rule(heading, _values(column[:_SAMPLE_ROWS])) if any(map(is_number, column[:5])) else None


def _values(cells: Cells) -> Floats:
    decimal = "," if any("," in cell for cell in cells) and not any("." in cell for cell in cells) else "."
    return parse_numbers(cells[:, None], decimal).values[:, 0]


def are_usual_headings(cells: Cells) -> bool:
    """Whether a row is plainly a header: it has a usual heading, and nothing in it recurs below."""
    words = filter(None, (re.sub(r"[\W_\d]+$", "", cell) for cell in cells[0]))
    is_usual = any(names_rows(word) or _USUAL_HEADING.fullmatch(word.lower()) for word in words)
    return is_usual and not recurs_below(cells)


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
        finding = f"Line {grid.lines[0]:,} was read as the header: {listed(grid.cells[0], 4)}."
        guessed(finding, "header", "header", False, True)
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
    is_scale = not numeric[0] and _could_be_scale(cells[:, numeric], cells[:, 0])
    is_headed = not numeric[0] and sense_of(cells[0, 0]) == "object" and not recurs_below(cells[:, :1])
    if is_scale and is_headed:
        return True
    if n_words or is_scale or is_headed or _could_be_numbered_headings(cells[:, numeric]):
        doubt = f"Line {grid.lines[0]:,} could be a header or a row of values: {listed(cells[0], 5)}."
        raise asking(f"{doubt} Pass", "header", True, False)
    return False


def numeric_columns(cells: Cells) -> Bools:
    """Which columns hold more numbers than words. A detection limit is neither."""
    n_words = [sum(is_text(cell) and not is_censored(cell) for cell in column) for column in cells.T]
    return np.array([sum(map(is_number, column)) for column in cells.T]) > n_words


def _could_be_scale(cells: Cells, labels: Cells) -> bool:
    """Sieve sizes, doses or times: a row in order, if it is long or its label is unlike the others."""

    def is_in_order(row: Cells) -> bool:
        return bool(((steps := np.diff(_values(row))) > 0).all() or (steps < 0).all())

    def shape(label: str) -> tuple[bool, bool]:
        return label[:1].isupper(), any(map(str.isdigit, label))

    if cells.shape[1] < 3 or not is_in_order(cells[0]):
        return False
    is_odd = shape(labels[0]) not in set(map(shape, labels[1:]))
    is_rare = cells.shape[1] > 4 and sum(map(is_in_order, cells[1:30])) < 0.3 * len(cells[1:30])
    return is_odd or is_rare or sense_of(labels[0]) == "object"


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
    whole = [place for place in np.flatnonzero(~numeric).tolist() if not any(map(is_missing, body[:, place]))]
    names = [place for place in whole if len(set(grid.cells[header:, place])) == len(grid.cells) - header]
    if not any(first) and (skipped := int(body.astype(bool).any(axis=0).argmax())):
        later = label_place(grid.columns(slice(skipped, None)), options, header)
        return None if later is None else later + skipped
    if heading in ("", "Unnamed: 0") and counts_up(first) and names[:1] == [1]:
        finding = f"The first column only numbers the rows, so {grid.cells[0, 1]!r} gives the labels."
        guessed(finding, "labels", "label_column", 1)
        return 1
    is_padded = any(cell[:2].isdecimal() and "00" <= cell[:2] <= "09" for cell in first)
    if not numeric[0] or is_padded or grid.layout.is_framed or (heading is not None and names_rows(heading)):
        return 0
    if names:
        if not (header and names_rows(grid.cells[0, names[0]])):
            guessed(f"Column {names[0] + 1} gives the labels.", "labels", "label_column")
        return names[0]
    return 0 if heading not in options.keep and _numbers_are_labels(body, heading) else None


def could_be_ids(column: Cells) -> bool:
    """Whether these are whole numbers, nearly all different."""
    return all(map(str.isdecimal, column)) and len(set(column)) >= 0.8 * len(column)


def _numbers_are_labels(body: Cells, heading: str | None) -> bool:
    first, column = body[:, 0], "The first column" + (f", {heading!r}," if heading else "")
    rule = naming_rule_of(heading, first) if heading and len(set(first)) == len(first) else None
    if rule or counts_up(first):
        code, does = (rule.name, rule.does) if rule else ("numbering", "counts up")
        guessed(f"{column} {does}, so it gives the labels and is no measurement.", code, "columns")
        return True
    if heading is None and could_be_ids(first) and not could_be_ids(body[:, 1]):
        doubt = f"{column} could hold labels or values: {listed(first[:3])}, ..."
        raise asking(f"{doubt} Say whether it names the rows:", "label_column", 1, False)
    return False


def chosen_place(grid: Grid, label_column: str | int | bool, header: bool) -> int | None:
    """The place that the option `label_column` names."""
    if isinstance(label_column, bool):
        return 0 if label_column else None
    return choose(label_column, grid.names(header), "label_column")
