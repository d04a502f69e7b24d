"""The cells that ``columns=`` states, without the others."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...errors import InputError, withheld
from ...table_checks.door import LONG, places_of, widened
from .. import account
from ..options import TableOptions
from .grid import Grid
from .headings import has_header, label_place
from .numbers import is_number

_Options = TypeVar("_Options", bound=TableOptions)


def listed_columns(grid: Grid, options: _Options, *, has_labels: bool = True) -> tuple[Grid, _Options]:
    """The labels, the listed columns and any `text_columns`; and options that say so."""
    with withheld(), account.listening():
        header = _is_named(grid, options) or has_header(grid, options)
        names = grid.names(header)
        places = places_of(options.columns, names)
        label = label_place(grid, options, header) if has_labels and len(grid.cells) > header else None
    is_guessed = label is not None and options.label_column is None
    is_class = is_guessed and 2 * len(set(grid.cells[header:, label])) <= len(grid.cells) - header
    if (is_guessed and label in places) or (is_class and not options.number_duplicates):
        label = None
    labels = [] if label is None else [label]
    texts = places_of(options.text_columns, names) if options.text_columns else []
    grid = grid if header else _under(names, grid)
    grid = _only(grid, True, list(dict.fromkeys([*labels, *places, *texts])))
    settled: dict[str, Any] = {"header": True, "label_column": bool(labels) if has_labels else None}
    settled["keep"] = [*options.keep, *(names[place] for place in places)]
    return grid, replace(options, text_columns=[names[place] for place in texts], **settled)


def with_roles(grid: Grid, options: _Options, headings: dict[str, str]) -> tuple[Grid, _Options]:
    """The columns of a long table under these headings, by their roles. Observations are made wide."""
    header = _is_named(grid, options)
    places = places_of(options.columns, grid.names(header), list(headings))
    if options.header is None and not header:  # keys recur below, and headings do not
        first = set(grid.cells[0, places])
        header = not any(map(is_number, first)) and first.isdisjoint(grid.cells[1:, places].flat)
    names = grid.names(header)
    roles = (f"{names[place]!r} as {role}" for place, role in zip(places, headings, strict=True))
    account.note(roles=", ".join(roles))
    body = _only(grid, header, places).body(header)
    if not len(body.cells):
        raise InputError("It has a header but no rows.")
    options = replace(
        options, header=True, label_column=None, text_columns=(), value_column=None, columns=None
    )
    if tuple(headings) != LONG:
        return _under([*headings.values()], body), options
    wide = widened(pd.DataFrame(body.cells, dtype=object).mask(body.cells == "")).fillna("")
    top = np.array([names[places[0]], *wide], dtype=object)
    cells = np.vstack([top, np.c_[wide.index.to_numpy(dtype=object), wide.to_numpy(dtype=object)]])
    account.mark(grid, header, places[:2], places[2:])
    made = Grid(cells, np.zeros(len(cells), dtype=np.int64), grid.delimiter, np.full(cells.shape[1], -1))
    return made, replace(options, label_column=True, columns=list(wide))


def _is_named(grid: Grid, options: TableOptions) -> bool:
    """Whether there is a header, as far as the options tell."""
    given = options.columns or ()
    wanted = map(str, given.values() if isinstance(given, Mapping) else given)
    names = {each for each in wanted if not (each.isdecimal() and int(each) <= len(grid.places))}
    return not names.isdisjoint(grid.cells[0]) if options.header is None else options.header


def _under(header: list[str], body: Grid) -> Grid:
    cells = np.vstack([np.array(header, dtype=object), body.cells])
    return body._replace(cells=cells, lines=np.append(body.lines[0] - 1, body.lines))


def _only(grid: Grid, header: bool, places: list[int]) -> Grid:
    others = (name for place, name in enumerate(grid.names(header)) if place not in places)
    account.set_aside("not in columns=", others)
    return grid.columns(places)
