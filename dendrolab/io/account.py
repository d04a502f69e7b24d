"""What the reader understood of a table, kept while it reads for whoever listens, such as `inspect`."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Ints

_LISTENERS: ContextVar[list["Account"] | None] = ContextVar("listeners", default=None)


class Sheet(NamedTuple):
    """The start and end of a file, with its titles and notes: the cells, and their lines and places."""

    cells: list[list[str]]
    lines: list[int]
    places: list[int]


@dataclass
class Account:
    """One table's reading. Lines count from 1, and places, which are the sheet's columns, from 0."""

    kind: str | None = None
    why: str = ""
    facts: dict[str, str] = field(default_factory=dict)
    aside: dict[str, list[str]] = field(default_factory=dict)  # names, by the reason
    sheet: Sheet | None = None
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


def begin(sheet: Sheet) -> None:
    """Open the account of another table."""
    if (accounts := _LISTENERS.get()) is not None:
        accounts.append(Account(sheet=sheet))


def current() -> Account:
    """The account of the table that is being read; if nobody listens, one that is thrown away."""
    accounts = _LISTENERS.get()
    return accounts[-1] if accounts else Account()


def is_heard() -> bool:
    """Whether anyone listens, so that a fact is worth working out."""
    return bool(_LISTENERS.get())


def note(**facts: str) -> None:
    """Record facts such as the orientation."""
    current().facts.update(facts)


def set_aside(reason: str, names: Iterable[object]) -> None:
    """Record rows, columns or lines that take no part."""
    if texts := list(map(str, names)):
        current().aside.setdefault(reason, []).extend(texts)


def mark(header_line: int | None, labels: Iterable[int], lines: Ints, places: Iterable[int]) -> None:
    """Record where the header, the labels and the values stand in the sheet."""
    account = current()
    if account.sheet is not None and not account.used_lines:  # a long table is marked before it is made wide
        account.header_line, account.label_places = header_line, tuple(labels)
        account.used_lines, account.used_places = (
            set(np.intersect1d(account.sheet.lines, lines).tolist()),
            set(map(int, places)),
        )
