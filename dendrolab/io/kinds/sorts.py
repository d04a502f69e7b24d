"""Card sorts: people by cards with a pile in each cell, or a row for each person, card and pile."""

import re
from collections.abc import Iterable
from itertools import permutations

import numpy as np
import pandas as pd

from ... import clustering
from ...clustering.sorts import ROLES, essential_places, headed_places, heading_role
from ...errors import counted, listed
from ...tree import Dendrogram
from ..cells import account
from ..cells.grid import Grid
from ..cells.headings import Headed, chosen_place, counts_up, names_rows, numeric_columns
from ..cells.numbers import Cells, is_missing, is_number
from ..duplicates import warn_of_near_duplicates
from ..options import TableOptions, TreeOptions, choose, guessed
from . import Guess, Kind

_SAMPLE_ROWS = 20_000
_NUMBERED_PERSON = re.compile(r"(p|pp|s|r|t|u|vp|subj|resp|part)[\W_]*\d+", re.IGNORECASE)
_ALSO_MEASURED = ("subject", "judge", "assessor")  # head the rows of measurements as often


def _recognise(grid: Grid, options: TableOptions) -> Guess | None:
    return Guess("Its header names people, cards and piles", ("sorts",)) if _named_columns(grid) else None


def _suspect(grid: Grid, options: TableOptions) -> Guess | None:
    if min(grid.cells.shape) < 2:
        return None
    if not numeric_columns(grid.cells[1:200]).any():
        kinds = ("outline", "sorts", "observations") if len(grid.places) > 2 else ("outline", "sorts")
        return Guess("It holds only text", kinds)
    cells = grid.cells
    found = _long_columns(grid, options) if len(cells) > 6 else None
    piles = cells[1:, found[1][2]] if found else ()
    are_small = all(re.fullmatch(r"\d{0,2}([.,]0)?", pile) for pile in piles)
    is_long = found and (are_small or not any(map(is_number, piles)))
    is_hinted = heading_role(cells[0, 0]) == "card" or _are_people(cells[0, 1:])
    is_sideways = is_hinted and len(cells) < 1000 and _numbers_piles(cells[1:, 1:].T, "")
    if is_long or is_sideways or _numbers_piles(cells[1:200, 1:], cells[0, 0]):
        why = "Its numbers could be measurements or the piles of a card sort"
        return Guess(why, ("observations", "sorts"))
    return None


def _numbers_piles(cells: Cells, corner: str) -> bool:
    """Whether every row could number its piles: small whole numbers, from 1 up with hardly a gap."""
    if cells.shape[1] < 3 or not len(cells):
        return False
    rows = [set(row) - {None} for row in _piles(cells)]
    if not set().union(*rows) <= {str(pile) for pile in range(cells.shape[1] + 2)}:
        return False
    gapless = sum(row - {"0"} == {str(pile + 1) for pile in range(len(row - {"0"}))} for row in rows)
    is_binary = set().union(*rows) <= {"0", "1"}
    has_people = heading_role(corner) == "person" and not corner.lower().startswith(_ALSO_MEASURED)
    return has_people or (gapless > 0.8 * len(rows) and not is_binary)


def _named_columns(grid: Grid) -> list[int] | None:
    """Where the header names a person, a card and a pile, if people recur."""
    sample = grid.cells[:_SAMPLE_ROWS, :100]
    found = headed_places(pd.DataFrame(sample[1:], columns=sample[0], dtype=object))
    return found if found and len(set(grid.cells[:, found[0]])) < len(grid.cells) else None


def _long_columns(grid: Grid, options: TableOptions) -> tuple[bool, list[int]] | None:
    """Whether a long table has a header, and its columns of people, cards and piles. None for a wide one."""
    if named := _named_columns(grid):
        return True, named
    aside = [choose(name, grid.names(), "text_columns") for name in options.text_columns]
    places = [place for place in range(len(grid.places)) if place not in aside]
    if len(places) == 4 and counts_up(grid.cells[1:, 0]):
        del places[0]
    if len(places) < 8:
        sample = pd.DataFrame(grid.cells[1:_SAMPLE_ROWS, places], dtype=object)
        places = [places[at] for at in essential_places(sample)]
    if len(places) != 3 or options.label_column is not None:
        return None
    recurs = (grid.cells[1:, places] == grid.cells[0, places]).any()
    header = not recurs if options.header is None else options.header
    body = grid.cells[int(header) :]
    roles = [heading_role(cell) if header else None for cell in grid.cells[0]]
    fitting = [
        list(order)
        for order in permutations(places)
        if all(roles[place] in (None, role) for place, role in zip(order, ROLES, strict=True))
        and _places_each_once(*body.T[list(order)])
    ]
    return (header, max(fitting, key=lambda order: _evidence(*body.T[order]))) if fitting else None


def _places_each_once(people: Cells, cards: Cells, piles: Cells) -> bool:
    """In a wide table of three cards, all columns would draw on the same piles."""
    n_possible = len(set(people)) * len(set(cards))
    is_once = len(set(zip(people, cards, strict=True))) == len(cards) > len(set(cards)) > 1
    has_own_names = set(cards).isdisjoint(piles) or len(cards) > 9
    return is_once and has_own_names and len(set(people)) < len(cards) >= 0.6 * n_possible


def _evidence(people: Cells, cards: Cells, piles: Cells) -> tuple[float, ...]:
    """Everyone sorts the same cards; people are numbered; and one person's rows stand together."""
    fullness = len(cards) / (len(set(people)) * len(set(cards)))
    is_numbered = all(map(str.isdecimal, people))
    together = float((people[1:] == people[:-1]).mean())
    return round(fullness, 1), _show_people(people, piles), is_numbered, together


def _show_people(names: Cells, piles: Cells) -> bool:
    """Whether the names are such as P1, or most piles have a name that only one of them uses."""
    n_users = pd.Series(names).groupby(piles).nunique()
    return _are_people(set(names)) or bool((n_users == 1).mean() > 0.8 and len(n_users) < len(piles))


def _are_people(names: Iterable[str]) -> bool:
    others = (name for name in names if not _NUMBERED_PERSON.fullmatch(name))
    return all(heading_role(name.rstrip("0123456789")) == "person" for name in others)


def _table(grid: Grid, options: TableOptions) -> pd.DataFrame:
    """The table as `cluster_sorts` takes it. Piles stay text, and a skipped card is None."""
    if not (long := _long_columns(grid, options)):
        return _read_wide(grid, options)
    header, places = long
    if options.transpose:
        places = [places[1], places[0], places[2]]
    names, body = grid.names(header), grid.body(header)
    said = ", ".join(f"{names[place]!r} as the {role}" for place, role in zip(places, ROLES, strict=True))
    people, _, piles = body.cells.T[places]
    is_headed = any(heading_role(names[place]) for place in places[:2])
    is_usual = header and places == sorted(places)
    if options.transpose is None and not (is_headed or is_usual or _show_people(people, piles)):
        finding = f"No heading says which column is which, so it was read with {said}."
        guessed(finding, "orientation", "transpose", True)
    person, card, pile = (pd.Series(body.cells[:, place]) for place in places)
    warn_of_near_duplicates(card, "cards")
    warn_of_near_duplicates(person + ": " + pile, "piles")
    _note(f"a row for each placement, with {said}", person.nunique(), card.nunique())
    account.mark_long(grid, header, places[:2], places[2:])
    return pd.DataFrame({"person": person, "card": card, "pile": _piles(pile.to_numpy())})


def _note(orientation: str, n_people: int, n_cards: int) -> None:
    size = f"{counted(n_cards, 'card')} sorted by {counted(n_people, 'person', 'people')}"
    account.note(orientation=orientation, used=size)


def _read_wide(grid: Grid, options: TableOptions) -> pd.DataFrame:
    header = _has_header(grid) if options.header is None else options.header
    label_column = _label_column(grid, header) if options.label_column is None else options.label_column
    table = Headed.of(grid, header, chosen_place(grid, label_column, header), options.number_duplicates)
    aside = [choose(name, grid.names(header), "text_columns") for name in options.text_columns]
    table = table.without(np.isin(table.places, grid.places[aside]))
    if table.label_place is not None and 2 * sum(map(is_number, table.cells.flat)) > table.cells.size:
        table = table.without_remarks()
    frame = pd.DataFrame(_piles(table.cells), index=table.rows, columns=table.columns)
    is_turned = _is_turned(frame, table.corner) if options.transpose is None else options.transpose
    frame = (frame.T if is_turned else frame).rename_axis(index="person")
    piles = (f"{person}: {pile}" for person, *own in frame.itertuples() for pile in own)
    warn_of_near_duplicates(piles, "piles")
    sides = "cards in rows, people in columns" if is_turned else "people in rows, cards in columns"
    _note(sides, *frame.shape)
    return frame


def _has_header(grid: Grid) -> bool:
    """Cards have different names, but some share a pile."""
    first = [cell for cell in grid.cells[0, 1:] if cell]
    if len(set(first)) == len(first) or not all(grid.cells[0, :1]) or len(set(first)) > 0.8 * len(first) > 4:
        return True
    guessed("Its first row repeats a name, so it was read as piles.", "header", "header", True)
    return False


def _label_column(grid: Grid, header: bool) -> int | bool:
    """The number of the column that names each row of a wide table, or False."""
    for number, column in enumerate(grid.cells.T, 1):
        if heading_role(column[0]) == "person" and len(set(column)) == len(column):
            return number
    labels, corner = grid.cells[header:, 0], grid.cells[0, 0]
    if len(set(labels)) < len(labels):
        return False
    if not (names_rows(corner) or heading_role(corner) == "card" or _are_people(labels)):
        guessed(f"The column {corner!r} was read as the rows' names.", "labels", "label_column", False)
    return True


def _is_turned(frame: pd.DataFrame, corner: str) -> bool:
    """Whether the rows are cards. The headings tell; or else the piles, which are each person's own."""
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    if heading_role(corner) == "person" or (_are_people(rows) and not _are_people(columns)):
        return False
    piles = frame.to_numpy()
    if heading_role(corner) == "card":
        reason = f"The labels are headed {corner!r}"
    elif _are_people(columns) and not _are_people(rows):
        reason = f"The columns are headed {listed(columns, 2)}"
    elif _belongs_to_rows(piles.T) > max(0.8, _belongs_to_rows(piles) + 0.3):
        reason = "Each column has piles of its own"
    else:
        are_counted = all(map(str.isdecimal, rows))
        if not are_counted and _belongs_to_rows(piles) <= max(0.8, _belongs_to_rows(piles.T)):
            finding = "Nothing says which side the people are on, so the columns were read as cards."
            guessed(finding, "orientation", "transpose", True, False)
        return False
    guessed(f"{reason}, so rows were read as cards and columns as people.", "orientation", "transpose", False)
    return True


def _belongs_to_rows(piles: Cells) -> float:
    """The share of rows that number their piles from 1 without a gap, or of names that one row alone uses."""
    rows = [{pile for pile in row if isinstance(pile, str)} for row in piles]
    used = pd.Series([pile for row in rows for pile in row], dtype=object).value_counts()
    if all(map(str.isdecimal, used.index)):
        return sum(row == {str(pile + 1) for pile in range(len(row))} for row in rows) / max(len(rows), 1)
    return float((used == 1).mean())


def _piles(cells: Cells) -> Cells:
    """None for a skipped card, and one spelling for a pile's number, which tools write as 1 or 1.0."""
    spelt = {cell: re.sub(r"(?i)^(\d+)([.,]0+)?(e\+?0+)?$", r"\1", cell) for cell in set(cells.flat)}
    return np.vectorize(lambda cell: None if is_missing(cell) else spelt[cell], otypes=[object])(cells)


def _tree(grid: Grid, options: TreeOptions) -> Dendrogram:
    table = _table(grid, options)
    return clustering.cluster_sorts(table, options.method, form="wide" if table.index.name else "long")


KIND = Kind(_recognise, _tree, _table, _suspect, ("transpose",), ({role: role for role in ROLES},))
