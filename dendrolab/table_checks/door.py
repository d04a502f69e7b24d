"""The way in for a table of observations in memory."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, Option, listed, warn
from .frames import as_frame, numeric_table
from .squares import is_symmetric, looks_like_distances, objects_of_pairs
from .stated import Columns, places_of, widened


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
    if columns is not None:
        frame = _as_stated(frame, columns, has_header=hasattr(table, "columns") or isinstance(table, dict))
        if metric != "gower" and not all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
            frame = pd.DataFrame(numeric_table(frame, allow_gaps=True).values, frame.index, frame.columns)
    elif not allow_square:
        _doubt_shape(frame.select_dtypes("number"), is_vector=getattr(table, "ndim", 2) == 1)
    return Admitted(frame)


def _as_stated(frame: pd.DataFrame, columns: Columns, *, has_header: bool) -> pd.DataFrame:
    """An array's columns have no names, so a whole number counts them from 1."""
    if not isinstance(columns, Mapping):
        if not has_header and isinstance(columns, list | tuple | range | np.ndarray) and 0 in list(columns):
            raise InputError(
                Option("columns"), " counts the columns of an array from 1, so 0 is none of them."
            )
        return frame.iloc[:, places_of(columns, list(frame.columns if has_header else map(str, frame)))]
    keys = frame.index.to_frame(index=False).filter([name for name in frame.index.names if name not in frame])
    flat = pd.concat([frame.reset_index(drop=True), keys], axis=1)
    return widened(flat.iloc[:, places_of(columns, list(flat.columns if has_header else map(str, flat)))])


def _doubt_shape(numbers: pd.DataFrame, *, is_vector: bool) -> None:
    """Refuse distances, and warn of what may be them or similarities."""
    n, confirm = len(numbers), [Option("allow_square", True), " if its rows really are observations."]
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
