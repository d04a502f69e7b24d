"""The way in for a table of observations in memory."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, Option, Part, issue, listed, warn
from .frames import as_frame, numeric_table
from .gap_codes import doubt_codes, sure_codes, warn_of_codes
from .margins import summary_rows
from .rules import LEFT_OUT, SET_ASIDE, claimed, doubt, doubt_of_long_table, judged
from .squares import is_symmetric, looks_like_distances, objects_of_pairs
from .stated import Columns, stated_frame, widened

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
    frame = as_frame(table, "table")
    was_read = frame.attrs.get(READ, {})
    keep = confirmed = was_read.get("confirmed", ())
    categories = metric == "gower"
    if columns is not None:
        frame = stated_frame(table, columns)
        frame = widened(frame) if isinstance(columns, Mapping) else frame
        keep = [*keep, *map(str, frame.columns)]
    elif not categories and (metadata := frame.columns.isin(was_read.get("metadata", ()))).any():
        frame = frame.astype(
            dict.fromkeys(frame.columns[metadata & (frame.dtypes != np.float64)], "category")
        )
    frame = _without_summary_rows(
        frame if categories else _with_numbers(frame, all_of_them=columns is not None), confirmed
    )
    if columns is None:
        if long := doubt_of_long_table(frame):
            issue(long)
        if not allow_square and not categories:
            _doubt_shape(frame.select_dtypes("number"), is_vector=getattr(table, "ndim", 2) == 1)
    verdicts = judged(frame, keep, standardize=standardize, categories=categories)
    is_out = claimed(verdicts, frame.columns, LEFT_OUT)
    if is_out.all():
        raise InputError(
            "table has no column of numbers. ", Option("metric", "gower"), " clusters categories."
        )
    for rule in verdicts:
        issue(doubt(rule, verdicts, frame.columns, of_file=False))
    if not was_read:
        is_measured = ~is_out & ~claimed(verdicts, frame.columns, SET_ASIDE)
        _doubt_gap_codes(
            frame if is_measured.all() else frame.loc[:, is_measured], are_stated=columns is not None
        )
    return Admitted(frame.loc[:, ~is_out] if is_out.any() else frame)


def _with_numbers(frame: pd.DataFrame, *, all_of_them: bool) -> pd.DataFrame:
    """Numbers that are held as text or as objects become floats. Categories and dates stay what they are."""
    frame = frame.copy(deep=False)
    for place in np.flatnonzero([not pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]):
        column = frame.iloc[:, place]
        is_plain = column.dtype.kind == "O" and column.dtype != "category"
        if all_of_them or (
            is_plain and pd.to_numeric(column.drop_duplicates(), errors="coerce").notna().any()
        ):
            frame.isetitem(place, numeric_table(column.to_frame(), allow_gaps=True).values[:, 0])
    return frame


def _without_summary_rows(frame: pd.DataFrame, keep: Collection[str]) -> pd.DataFrame:
    """Where the index only numbers the rows, the first column of text names them."""
    numbers, names = frame.select_dtypes("number"), frame.index.get_level_values(0)
    if names.dtype.kind != "O" and numbers.shape[1] < frame.shape[1]:
        names = pd.Index(frame.select_dtypes(exclude="number").iloc[:, 0])
    if names.dtype.kind != "O":
        return frame

    def read(n_columns: int | None) -> Floats:
        values = numbers.iloc[:, :n_columns].to_numpy(dtype=np.float64, na_value=np.nan)
        return np.vstack([values[0] * np.nan, values])

    texts = np.array(["", *map(str, names.astype(object).fillna("").tolist())], dtype=object)
    texts[pd.Index(texts).isin(keep)] = "0"  # a number is never taken for a summary
    is_summary = summary_rows(texts, read, ["", *map(str, numbers.columns)], None)[1:]
    if is_summary[-1] and texts[-1] == frame.columns[-1]:  # a pivot table has it on both sides
        frame = frame.iloc[:, :-1]
    return frame.loc[~is_summary] if is_summary.any() else frame


def _doubt_gap_codes(frame: pd.DataFrame, *, are_stated: bool) -> None:
    numbers = frame.select_dtypes("number")
    values, names = numbers.to_numpy(dtype=np.float64, na_value=np.nan), list(map(str, numbers.columns))
    warn_of_codes(values, names, sure_codes(values), of_file=False)
    doubt_codes(values, names, not are_stated, of_file=False)


def _doubt_shape(numbers: pd.DataFrame, *, is_vector: bool) -> None:
    """Refuse distances, and warn of what may be them or similarities."""
    n = len(numbers)
    confirm: Part = [Option("allow_square", True), " if its rows really are observations."]
    if is_vector and numbers.shape[1] and n > 3 and (n_objects := objects_of_pairs(n)):
        values = numbers.to_numpy(dtype=np.float64, na_value=np.nan)
        if values.min() >= 0 and (values % 1).any() and numbers.columns[0] == 0:
            warn(
                f"table is one column, with as many values as {n_objects:,} objects have pairs, and each "
                "value was taken for an object.",
                code="condensed",
                remedy=["For distances, as from pdist, use cluster_distances(). Pass ", confirm],
            )
    if n != numbers.shape[1] or n < 2:
        return
    values = numbers.to_numpy(dtype=np.float64, na_value=np.nan)
    if looks_like_distances(np.nan_to_num(values)):
        raise InputError(
            "table is square and symmetric with a zero diagonal, so it looks like distances. Use "
            "cluster_distances(), or pass ",
            confirm,
        )
    is_shared = isinstance(numbers.columns[0], str) and set(numbers.columns) == set(map(str, numbers.index))
    if n > 2 and is_symmetric(values) and (is_shared or np.ptp(values[np.triu_indices(n, 1)]) > 0):
        warn(
            "table is square and symmetric, as correlations and similarities are, but its rows were "
            "clustered as observations.",
            code="square",
            remedy=["For correlations, use cluster_distances(1 - table). Pass ", confirm],
        )
    elif is_shared:
        warn(
            f"The rows and columns of table share their labels, {listed(numbers.columns, 3)}, but its rows "
            "were clustered as observations.",
            code="square",
            remedy=["Use cluster_confusion() or cluster_distances(), or pass ", confirm],
        )
