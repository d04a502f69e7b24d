"""What the reader understood of a table, kept while it reads for whoever listens, such as `inspect`."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

import numpy as np

from ...errors import listed, warn
from .grid import Grid

_PREVIEWED_ROWS = 40
_LISTENERS: ContextVar[list["Account"] | None] = ContextVar("listeners", default=None)


@dataclass
class Account:
    """One table's reading. Lines count from 1, and places, which are the sheet's columns, from 0."""

    kind: str | None = None
    why: str = ""
    facts: dict[str, str] = field(default_factory=dict)
    aside: dict[str, list[str]] = field(default_factory=dict)  # names, by the reason
    sheet: Grid | None = None  # the start and end of the file, with its titles and notes
    header_line: int | None = None
    label_places: tuple[int, ...] = ()
    used_lines: set[int] = field(default_factory=set)
    used_places: set[int] = field(default_factory=set)


@contextmanager
def listening() -> Iterator[list[Account]]:
    """Gives a list that gains an account for each table that the block opens."""
    accounts: list[Account] = []
    token = _LISTENERS.set(accounts)
    try:
        yield accounts
    finally:
        _LISTENERS.reset(token)


def begin(sheet: Grid, table: Grid) -> None:
    """Open the account of another table, which was found in this sheet."""
    if (accounts := _LISTENERS.get()) is not None:
        row = np.arange(len(sheet.cells))
        is_shown = (row < _PREVIEWED_ROWS) | (row >= len(row) - _PREVIEWED_ROWS)
        facts = {"layout": table.layout.name} if table.layout.name else {}
        accounts.append(Account(sheet=sheet.rows(is_shown).filled_columns(), facts=facts))
        set_aside("titles and notes", table.remarks)


def current() -> Account:
    """The account of the table that is being read; if nobody listens, one that is thrown away."""
    accounts = _LISTENERS.get()
    return accounts[-1] if accounts else Account()


def note(**facts: str) -> None:
    """Record facts such as the orientation."""
    current().facts.update(facts)


def set_aside(reason: str, names: Iterable[object]) -> None:
    """Record rows, columns or lines that take no part."""
    if texts := list(map(str, names)):
        current().aside.setdefault(reason, []).extend(texts)


def pass_over(reason: str, names: Iterable[object], code: str) -> None:
    """Set these aside, if there are any, and warn of it."""
    if texts := list(map(str, names)):
        set_aside(reason, texts)
        warn(f"{reason.capitalize()} were set aside: {listed(texts)}.", code=code)


def mark(grid: Grid, header: bool, labels: list[int], values: list[int]) -> None:
    """Record where the header, and these columns of labels and of values, stand in the sheet."""
    account = current()
    if account.sheet is not None and not account.used_lines:  # a long table is marked before it is made wide
        account.header_line = int(grid.lines[0]) if header else None
        account.label_places = tuple(grid.places[labels].tolist())
        account.used_lines = set(np.intersect1d(account.sheet.lines, grid.lines[header:]).tolist())
        account.used_places = set(grid.places[values].tolist())


def mark_long(grid: Grid, header: bool, labels: list[int], values: list[int]) -> None:
    """The same for a long table, whose other columns take no part."""
    names = enumerate(grid.names(header))
    set_aside("other columns", (name for place, name in names if place not in (*labels, *values)))
    mark(grid, header, labels, values)
