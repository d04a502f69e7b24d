"""Card sorts: people by cards with a pile in each cell, or a row for each person, card and pile."""

import re

import numpy as np
import pandas as pd

from ...errors import warn
from ..cells.grid import Grid
from ..cells.headings import chosen_place, column_names, names_rows, split_headings
from ..cells.numbers import Cells, is_missing, is_number
from ..duplicates import warn_of_near_duplicates
from ..options import TableOptions, choose
from .matrices import without_remarks

_PERSON = re.compile(r"(participant|person|respondent|sorter|user)([\W_]*(id|name|no|number))?", re.I)
_CARD = re.compile(r"(card|item|term|stimulus)([\W_]*(id|name|label))?", re.I)
_PILE = re.compile(r"(pile|group|category|cluster)([\W_]*(id|name|label|no|number))?", re.I)


def read_sorts(grid: Grid, options: TableOptions) -> pd.DataFrame:
    """The table as `cluster_sorts` takes it. Piles stay text, and a skipped card is None."""
    cells = grid.cells
    starts_with_placement = cells.shape[1] == 3 and cells[0, 0] in cells[1:, 0]
    header = not starts_with_placement if options.header is None else options.header
    label_column = _people_column(grid, header) if options.label_column is None else options.label_column
    place = chosen_place(grid, label_column, header)
    table = split_headings(grid, header, place, options.number_duplicates)
    if place is not None and 2 * sum(map(is_number, table.cells.flat)) > table.cells.size:
        table = without_remarks(table)
    aside = [choose(name, column_names(grid, header), "text_columns") for name in options.text_columns]
    frame = pd.DataFrame(table.cells, columns=table.columns)
    frame = frame.drop(
        columns=[column_names(grid, header)[each] for each in aside if each != place], errors="ignore"
    )
    if place is None and (columns := _placement_columns(grid, frame)) is not None:
        person, card, pile = (frame.iloc[:, column] for column in columns)
        warn_of_near_duplicates(card, "cards")
        warn_of_near_duplicates(person + ": " + pile, "piles")
        return pd.DataFrame({"person": person, "card": card, "pile": _piles(pile.to_numpy())})
    index = pd.Index(table.rows, name="person")
    frame = pd.DataFrame(_piles(frame.to_numpy()), index=index, columns=frame.columns)
    if _CARD.fullmatch(table.corner):
        warn(f"The labels are headed {table.corner!r}, so rows were read as cards and columns as people.")
        frame = frame.T.rename_axis(index="person", columns=None)
    warn_of_near_duplicates(
        (f"{who}: {pile}" for who, *piles in frame.itertuples() for pile in piles), "piles"
    )
    return frame


def _people_column(grid: Grid, header: bool) -> int | bool:
    """The number of the column that names each row of a wide table, or False."""
    if is_long_sort(grid):
        return False
    for number, column in enumerate(grid.cells.T, 1):
        if _PERSON.fullmatch(column[0]) and len(set(column)) == len(column):
            return number
    people, corner = grid.cells[header:, 0], grid.cells[0, 0]
    if len(set(people)) < len(people):
        return False
    if not (names_rows(corner) or _CARD.fullmatch(corner)):
        warn(f"The column {corner!r} was read as the people. If it is a card, pass label_column=False.")
    return True


def _placement_columns(grid: Grid, frame: pd.DataFrame) -> list[int] | None:
    """Where a long table has its person, card and pile. In a wide one, all columns draw on the same piles."""
    if is_long_sort(grid):
        found = [[bool(role.fullmatch(name)) for name in frame.columns] for role in (_PERSON, _CARD, _PILE)]
        return [each.index(True) for each in found] if all(map(any, found)) else None
    is_long = frame.shape[1] == 3 and not frame.duplicated(list(frame.columns[:2])).any()
    return [0, 1, 2] if is_long and set(frame.iloc[:, 1]).isdisjoint(frame.iloc[:, 2]) else None


def _piles(cells: Cells) -> Cells:
    """None for a skipped card, and one spelling for a pile's number, which tools write as 1 or 1.0."""

    def pile(cell: str) -> str | None:
        if is_missing(cell):
            return None
        return re.sub(r"^(\d+)([.,]0+)?(e\+?0+)?$", r"\1", cell, flags=re.IGNORECASE)

    return np.vectorize(pile, otypes=[object])(cells)


def is_long_sort(grid: Grid) -> bool:
    """Whether the header names a person, a card and a pile, and people recur."""
    people = [place for place, heading in enumerate(grid.cells[0]) if _PERSON.fullmatch(heading)]
    has_others = all(any(map(role.fullmatch, grid.cells[0])) for role in (_CARD, _PILE))
    return bool(people) and has_others and len(set(grid.cells[:, people[0]])) < len(grid.cells)


def could_be_wide_sort(grid: Grid) -> bool:
    """Whether every row could number its piles: small whole numbers, from 1 up with hardly a gap."""
    rows = [set(row) - {None} for row in _piles(grid.cells[1:200, 1:])]
    n_cards = grid.cells.shape[1]
    if n_cards < 4 or not rows or not set().union(*rows) <= {str(pile) for pile in range(n_cards + 1)}:
        return False
    gapless = sum(row - {"0"} == {str(pile + 1) for pile in range(len(row - {"0"}))} for row in rows)
    is_binary = set().union(*rows) <= {"0", "1"}
    return bool(_PERSON.fullmatch(grid.cells[0, 0])) or (gapless > 0.8 * len(rows) and not is_binary)
