"""Card sorts: people by cards with a pile in each cell, or a row for each person, card and pile."""

import re

import numpy as np
import pandas as pd

from ...errors import warn
from ..cells.grid import Grid
from ..cells.headings import blank_missing, chosen_place, names_rows, split_headings
from ..options import TableOptions

_PERSON = re.compile(r"(participant|person|respondent|sorter|user)([\W_]*(id|name|no|number))?", re.I)
_CARD = re.compile(r"(card|item|term|stimulus)([\W_]*(id|name|label))?", re.I)
_PILE = re.compile(r"(pile|group|category|cluster)([\W_]*(id|name|label|no|number))?", re.I)


def read_sorts(grid: Grid, options: TableOptions) -> pd.DataFrame:
    """The table as `cluster_sorts` takes it. Piles stay text, and a skipped card is None."""
    cells = grid.cells
    starts_with_placement = cells.shape[1] == 3 and cells[0, 0] in cells[1:, 0]
    header = not starts_with_placement if options.header is None else options.header
    people, corner = cells[header:, 0], cells[0, 0]
    label_column = options.label_column
    if label_column is None:
        label_column = len(set(people)) == len(people) and not is_long_sort(grid)
        if label_column and not (names_rows(corner) or _PERSON.fullmatch(corner) or _CARD.fullmatch(corner)):
            warn(f"The column {corner!r} was read as the people. If it is a card, pass label_column=False.")
    place = chosen_place(grid, label_column, header)
    table = split_headings(grid, header, place, options.number_duplicates)
    holds_piles = np.ones(len(table.columns), dtype=bool)
    if place is None and is_long_sort(grid):
        holds_piles = np.array([bool(_PILE.fullmatch(name)) for name in table.columns])
    elif place is None and len(table.columns) == 3 and set(cells[1:, 1]).isdisjoint(cells[1:, 2]):
        holds_piles[:2] = False
    piles = np.where(holds_piles, blank_missing(table.cells), table.cells)
    frame = pd.DataFrame(piles, columns=table.columns)
    if place is None:
        return frame
    frame.index = pd.Index(table.rows, name="person")
    if _CARD.fullmatch(table.corner):
        warn(
            f"The first column is headed {table.corner!r}, so rows were read as cards and columns as people."
        )
        return frame.T.rename_axis(index="person", columns=None)
    return frame


def is_long_sort(grid: Grid) -> bool:
    """Whether the header names a person, a card and a pile, and people recur."""
    people = [place for place, heading in enumerate(grid.cells[0]) if _PERSON.fullmatch(heading)]
    has_others = all(any(map(role.fullmatch, grid.cells[0])) for role in (_CARD, _PILE))
    return bool(people) and has_others and len(set(grid.cells[:, people[0]])) < len(grid.cells)


def could_be_wide_sort(grid: Grid) -> bool:
    """Whether every row could number its piles: small whole numbers, from 1 up with hardly a gap."""
    rows = [set(row) - {None} for row in blank_missing(grid.cells[1:200, 1:])]
    n_cards = grid.cells.shape[1]
    if n_cards < 4 or not rows or not set().union(*rows) <= {str(pile) for pile in range(n_cards + 1)}:
        return False
    gapless = sum(row - {"0"} == {str(pile + 1) for pile in range(len(row - {"0"}))} for row in rows)
    is_binary = set().union(*rows) <= {"0", "1"}
    return bool(_PERSON.fullmatch(grid.cells[0, 0])) or (gapless > 0.8 * len(rows) and not is_binary)
