"""The way in for a table of observations in memory."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, Option, Part, issue, warn
from .frames import as_frame, numbers_in, numeric_table
from .gap_codes import doubt_codes, sure_codes, warn_of_codes
from .margins import summary_rows
from .rules import LEFT_OUT, SET_ASIDE
from .squares import is_symmetric, is_vector, looks_like_distances, objects_of_pairs
from .stated import Columns, stated_frame, widened
from .survey import Survey
from .verdicts import Verdicts, doubt_of_long_table

READ = "dendrolab_read"  # in the attrs of a table from a file: the names "confirmed" and kept as "metadata"


class Admitted(pd.DataFrame):
    """A table that has passed the door, and is not doubted again. A part of it is a plain DataFrame."""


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
    return examined(table, columns, metric, standardize, allow_square)[0]


@np.errstate(all="ignore")  # numbers that are too large are refused later, by name
def examined(
    table: Any, columns: Columns | None, metric: object, standardize: bool, allow_square: bool
) -> tuple[Admitted, Verdicts]:
    """As `admitted`, with the rules that fired."""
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
        _doubt_shape(survey, could_be_pairs=is_vector(table))
    verdicts = Verdicts(survey, keep if columns is None else survey.names)
    if (is_out := verdicts.of(LEFT_OUT)).all():
        raise InputError("table has no column of numbers. ", Option("metric", "gower"), " takes categories.")
    for rule in verdicts.fired:
        issue(verdicts.warning(rule, of_file=False))
    if not was_read:
        is_measured = ~verdicts.of(LEFT_OUT, SET_ASIDE)
        warn_of_codes(survey.values, survey.names, sure_codes(survey.values) & is_measured, of_file=False)
        doubt_codes(survey.values, survey.names, is_measured & (columns is None), of_file=False)
    return Admitted(frame.loc[:, ~is_out] if is_out.any() else frame), verdicts


def _with_numbers(frame: pd.DataFrame, metadata: Collection[str] | None) -> pd.DataFrame:
    """Objects or text that are mostly numbers become floats, but for `metadata`. With None, all must."""
    frame = frame.copy(deep=False)
    for place in np.flatnonzero([not pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]):
        column = frame.iloc[:, place]
        is_plain = (
            column.dtype.kind == "O" and column.dtype != "category" and column.name not in (metadata or ())
        )
        if metadata is None or (
            is_plain and pd.to_numeric(column.dropna().iloc[:1_000], errors="coerce").notna().mean() >= 0.5
        ):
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
    rows = np.array(
        ["", *map(str, np.where(names.isin(keep), "0", np.where(names.isna(), "", names)))], dtype=object
    )
    is_summary = summary_rows(rows, read, ["", *map(str, frame.columns)], None)[1:]
    if (
        is_summary[-1] and frame.shape[1] > 1 and rows[-1] == str(frame.columns.get_level_values(0)[-1])
    ):  # as in a pivot table
        frame = frame.iloc[:, :-1]
    return frame.loc[~is_summary] if 0 < is_summary.sum() < len(frame) else frame


def _doubt_shape(table: Survey, *, could_be_pairs: bool) -> None:
    """Refuse distances, and warn of what may be them or similarities."""
    n, names = table.n_rows, pd.Index(table.names)[table.is_numeric].tolist()
    confirm: Part = [Option("allow_square", True), " if its rows really are observations."]
    could_be_pairs = (
        could_be_pairs and names == ["0"] and n > 3 and table.low[0] >= 0 and not table.is_whole[0]
    )
    if could_be_pairs and (n_objects := objects_of_pairs(n)):
        warn(
            f"table is one column, with as many values as {n_objects:,} objects have pairs, and each "
            "value was taken for an object.",
            code="condensed",
            remedy=["For distances, as from pdist, use cluster_distances(). Pass ", confirm],
        )
    if n != len(names) or n < 2:
        return
    values = table.values[:, table.is_numeric]
    if looks_like_distances(np.nan_to_num(values)):
        raise InputError(
            "table is square and symmetric with a zero diagonal, so it looks like distances. Use "
            "cluster_distances(), or pass ",
            confirm,
        )
    is_shared = not names[0].isdecimal() and set(names) == set(map(str, table.frame.index))
    if is_shared or (n > 2 and is_symmetric(values) and np.ptp(values[np.triu_indices(n, 1)]) > 0):
        warn(
            "table sets objects against objects, as correlations, similarities and counts of predictions do, "
            "but its rows were clustered as observations.",
            code="square",
            remedy=["Use cluster_distances(1 - table) or cluster_confusion(table), or pass ", confirm],
        )
