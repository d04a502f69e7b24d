"""The way in for a table in memory: the columns that ``columns=`` states, or those that pass the rules."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, Option, Part, counted, issue, listed, warn
from ..labels import suggestions
from . import frames
from .frames import as_frame, numbers_in, numeric_table
from .gap_codes import doubt_codes, sure_codes
from .margins import summary_rows
from .rules import LEFT_OUT, SET_ASIDE, Verdicts, doubt_of_long_table
from .survey import Survey

Columns: TypeAlias = Sequence[str | int] | Mapping[str, str | int]
LONG = ("object", "variable", "value")
READ = "dendrolab_read"  # in the attrs of a table from a file: the names "confirmed" and kept as "metadata"


class Admitted(pd.DataFrame):
    """A table that has passed the door, and is not doubted again. A part of it is a plain DataFrame."""

    verdicts: Verdicts


@np.errstate(all="ignore")  # numbers that are too large are refused later, by name
def admitted(
    table: Any,
    columns: Columns | None = None,
    *,
    metric: object = "euclidean",
    standardize: bool = False,
    allow_square: bool = False,
) -> Admitted:
    """The rows and columns to cluster: numbers, or for Gower's distance anything. Gaps stay.

    Margins are left out. The user chose the other columns, so a doubtful one stays, with a warning.
    """
    if isinstance(table, Admitted) and columns is None:
        return table
    frame, categories = as_frame(table, "table"), metric == "gower"
    was_read = frame.attrs.get(READ, {})
    keep = was_read.get("confirmed", ())
    if columns is not None:
        frame = stated_frame(table, columns)
        frame = widened(frame) if isinstance(columns, Mapping) else frame
    if not categories:
        frame = _with_numbers(frame, None if columns is not None else was_read.get("metadata", ()))
    frame = _without_summary_rows(frame, keep)
    survey = Survey(frame, standardize=standardize, categories=categories)
    if columns is None and (long := doubt_of_long_table(survey)):
        issue(long)
    if columns is None and not (allow_square or categories):
        _doubt_shape(survey, could_be_pairs=frames.is_vector(table))
    verdicts = Verdicts(survey, keep if columns is None else survey.names)
    if (is_out := verdicts.of(LEFT_OUT)).all():
        raise InputError("table has no column of numbers. ", Option("metric", "gower"), " takes categories.")
    for rule in verdicts.fired:
        issue(verdicts.warning(rule, of_file=False))
    if not was_read:
        is_measured = ~verdicts.of(LEFT_OUT, SET_ASIDE)
        sure = sure_codes(survey.values) & is_measured
        doubt_codes(survey.values, survey.names, is_measured & (columns is None), sure)
    passed = Admitted(frame.loc[:, ~is_out] if is_out.any() else frame)
    passed.verdicts = verdicts
    return passed


def _with_numbers(frame: pd.DataFrame, metadata: Collection[str] | None) -> pd.DataFrame:
    """Objects or text that are mostly numbers become floats, but for `metadata`. With None, all must."""
    frame = frame.copy(deep=False)
    for place in np.flatnonzero([not pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]):
        column = frame.iloc[:, place]
        if metadata is not None:
            if column.dtype.kind != "O" or column.dtype == "category" or column.name in metadata:
                continue
            if not pd.to_numeric(column.dropna().iloc[:1_000], errors="coerce").notna().mean() >= 0.5:
                continue
        frame.isetitem(place, numeric_table(column.to_frame(), allow_gaps=True).values[:, 0])
    return frame


def _without_summary_rows(frame: pd.DataFrame, keep: Collection[str]) -> pd.DataFrame:
    """Where the index only numbers the rows, the first column of text names them."""
    texts = [place for place, dtype in enumerate(frame.dtypes) if dtype.kind == "O"]
    names = frame.index.get_level_values(0)
    names = pd.Index(frame.iloc[:, texts[0]]) if names.dtype.kind != "O" and texts else names
    if names.dtype.kind != "O":
        return frame

    def read(n_columns: int | None) -> Floats:
        values = numbers_in(frame.iloc[:, :n_columns])[0]
        return np.vstack([values[0] * np.nan, values])

    # The first row is the header; and a number is never taken for a summary.
    shown = np.where(names.isin(keep), "0", np.where(names.isna(), "", names))
    rows = np.array(["", *map(str, shown)], dtype=object)
    # A pivot table has its margin on both sides, and may name it at any level of its header.
    levels = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    is_across = np.any([level.map(str) == rows[-1] for level in levels], axis=0)
    header = np.where(is_across, rows[-1], list(map(str, frame.columns)))
    is_summary = summary_rows(rows, read, ["", *header], None)[1:]
    if is_summary[-1] and is_across[-1] and not is_across.all():
        frame = frame.loc[:, ~is_across]
    return frame.loc[~is_summary] if 0 < is_summary.sum() < len(frame) else frame


def _doubt_shape(table: Survey, *, could_be_pairs: bool) -> None:
    """Refuse distances, and warn of what may be them or similarities."""
    n, names = table.n_rows, pd.Index(table.names)[table.is_numeric].tolist()
    confirm: Part = [Option("allow_square", True), " if its rows really are observations."]
    is_one = could_be_pairs and names == ["0"] and n > 3 and table.low[0] >= 0 and not table.is_whole[0]
    if is_one and (n_objects := frames.objects_of_pairs(n)):
        finding = f"table is one column, with as many values as {n_objects:,} objects have pairs"
        remedy: Part = ["For distances, as from pdist, use cluster_distances(). Pass ", confirm]
        warn(f"{finding}, and each value was taken for an object.", code="condensed", remedy=remedy)
    if n != len(names) or n < 2:
        return
    values = table.values[:, table.is_numeric]
    if frames.looks_like_distances(np.nan_to_num(values)):
        finding = "table is square and symmetric with a zero diagonal, so it looks like distances."
        raise InputError(f"{finding} Use cluster_distances(), or pass ", confirm)
    is_shared = not names[0].isdecimal() and set(names) == set(map(str, table.frame.index))
    if is_shared or (n > 2 and frames.is_symmetric(values) and np.ptp(values[np.triu_indices(n, 1)]) > 0):
        finding = "table sets objects against objects, as correlations and counts of predictions do"
        remedy = ["Use cluster_distances(1 - table) or cluster_confusion(table), or pass ", confirm]
        warn(f"{finding}, but its rows were clustered as observations.", code="square", remedy=remedy)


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
    numbers = [each for each in wanted if str(each).isdecimal()]
    # A name goes before a number.
    by_place = {each for each in numbers if each not in named and 1 <= int(each) <= len(headings)}
    places = [int(each) - 1 if each in by_place else _place(each, named, len(headings)) for each in wanted]
    for number, name in product(by_place, set(numbers) - by_place):
        if isinstance(number, str) == isinstance(name, str):
            fault = f" mixes a heading, {name!r}, with {number!r}, which is none."
            raise InputError(Option("columns"), fault, " Give each column by its heading.")
    if not places or len(set(places)) < len(places):
        raise InputError(Option("columns", wanted), " must name at least one column, and none twice.")
    return places


def _place(wanted: Any, named: Mapping[object, list[int]], n_columns: int) -> int:
    # 2011 may mean the heading '2011', but 0 is no number from 1.
    found = named.get(wanted if isinstance(wanted, Integral) and wanted == 0 else str(wanted), [])
    if len(found) == 1:
        return found[0]
    if found:
        fault = f" names {wanted!r}, as the columns {listed(place + 1 for place in found)} are."
        raise InputError(Option("columns"), fault, " Give a number.")
    names = [name for name in named if isinstance(name, str)]
    remedy = f"Give a number from 1 to {n_columns:,}, or one of the names {listed(names)}."
    hint = suggestions([str(wanted)], names)
    raise InputError(Option("columns"), f" names {wanted!r}, which is not there. {remedy}{hint}")


def stated_frame(table: Any, columns: Columns, roles: Sequence[str] = LONG) -> pd.DataFrame:
    """The stated columns of a table in memory. A role may also go to a level of its index."""
    frame = as_frame(table, "table")
    if isinstance(columns, Mapping):
        levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
        frame = pd.concat([frame.reset_index(drop=True), frame.index.to_frame(index=False)[levels]], axis=1)
    has_header = isinstance(table, pd.DataFrame | dict)
    # An array's columns have no names but the text that messages give them, so a number counts from 1.
    headings = list(frame.columns if has_header else map(str, frame.columns))
    return frame.iloc[:, places_of(columns, headings, roles)]


def widened(long: pd.DataFrame) -> pd.DataFrame:
    """A row for each object and a column for each variable, from the three columns in the order of `LONG`."""
    keys = long.iloc[:, :2]
    if (n_blank := int(keys.isna().any(axis=1).sum())) > 0:
        raise InputError(f"The object or the variable is missing in {counted(n_blank, 'row')}. Fill it in.")
    if (again := keys.duplicated()).any():
        fault = f"The object and variable {listed(map(str, keys[again].iloc[0]))} stand in several rows."
        raise InputError(f"{fault} Keep one row for each, such as their sum or their mean.")
    wide = long.set_axis(LONG, axis=1).pivot(index="object", columns="variable", values="value")
    in_order = wide.loc[keys.iloc[:, 0].unique(), keys.iloc[:, 1].unique()]
    return in_order.rename_axis(index=str(long.columns[0]), columns=None)
