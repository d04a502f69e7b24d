"""`columns=`: the user states the measurements, or the roles in a long table, and nothing is guessed."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, TypeAlias

import pandas as pd

from ..errors import InputError, Option, counted, listed
from ..labels import suggestions
from .frames import as_frame

Columns: TypeAlias = Sequence[str | int] | Mapping[str, str | int]
LONG = ("object", "variable", "value")


def places_of(columns: Any, headings: Sequence[object], roles: Sequence[str] = LONG) -> list[int]:
    """The place from 0 of each stated column; those of a dict in the order of `roles`."""
    if isinstance(columns, Mapping):
        if set(columns) != set(roles):
            raise InputError(Option("columns"), f" needs the roles {listed(roles)}, not {listed(columns)}.")
        columns = [columns[role] for role in roles]
    wanted = list(columns) if isinstance(columns, Iterable) and not isinstance(columns, str) else [columns]
    named: dict[object, list[int]] = {}
    for place, heading in enumerate(headings):
        for name in {heading, str(heading)}:
            named.setdefault(name, []).append(place)
    places = [_place(each, named, len(headings)) for each in wanted]
    if not places or len(set(places)) < len(places):
        raise InputError(Option("columns", wanted), " must name at least one column, and none twice.")
    return places


def _place(wanted: Any, named: Mapping[object, list[int]], n_columns: int) -> int:
    """A name goes before a number."""
    if str(wanted).isdecimal() and wanted not in named and 1 <= int(wanted) <= n_columns:
        return int(wanted) - 1
    # 2011 may mean the heading '2011', but 0 is no number from 1.
    found = named.get(wanted if isinstance(wanted, Integral) and wanted == 0 else str(wanted), [])
    if len(found) == 1:
        return found[0]
    if found:
        numbers = listed(place + 1 for place in found)
        raise InputError(
            Option("columns"), f" names {wanted!r}, as the columns {numbers} are. Give a number."
        )
    names = [name for name in named if isinstance(name, str)]
    raise InputError(
        Option("columns"),
        f" names {wanted!r}, which is not there. Give a number from 1 to {n_columns:,}, or one of the names "
        f"{listed(names)}.{suggestions([str(wanted)], names)}",
    )


def stated_frame(table: Any, columns: Columns, roles: Sequence[str] = LONG) -> pd.DataFrame:
    """The stated columns of a table in memory. A role may also go to a level of its index."""
    frame = as_frame(table, "table")
    if isinstance(columns, Mapping):
        levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
        frame = pd.concat([frame.reset_index(drop=True), frame.index.to_frame(index=False)[levels]], axis=1)
    has_header = isinstance(table, pd.DataFrame | dict)
    # An array's columns have no names but the text that messages give them, so a number counts from 1.
    return frame.iloc[
        :, places_of(columns, list(frame.columns if has_header else map(str, frame.columns)), roles)
    ]


def widened(long: pd.DataFrame) -> pd.DataFrame:
    """A row for each object and a column for each variable, from the three columns in the order of `LONG`."""
    keys = long.iloc[:, :2]
    if (n_blank := int(keys.isna().any(axis=1).sum())) > 0:
        raise InputError(f"The object or the variable is missing in {counted(n_blank, 'row')}. Fill it in.")
    if (again := keys.duplicated()).any():
        raise InputError(
            f"The object and variable {listed(map(str, keys[again].iloc[0]))} stand in several rows. Keep "
            "one row for each, such as their sum or their mean."
        )
    wide = long.set_axis(LONG, axis=1).pivot(index="object", columns="variable", values="value")
    in_order = wide.loc[keys.iloc[:, 0].unique(), keys.iloc[:, 1].unique()]
    return in_order.rename_axis(index=str(long.columns[0]), columns=None)
