"""Matching scores, groups and coordinates to leaves by label."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

from .. import limits
from ..arrays import Floats, Ints, inverse
from ..errors import InputError, counted, listed, warn
from ..labels import as_labels, describe_difference
from ..table_checks import Table, distance_table, numeric_table
from ..tree import Dendrogram, folds
from ..tree.lining_up import leaves_of_rows


def rows_for(
    labels: Sequence[str], given: Sequence[str], argument: str, owner: str = "the tree", partial: bool = False
) -> Ints:
    """Where each of `labels` stands in `given`. Spare entries are set aside with a warning.

    With `partial`, a label that is not given gets -1, unless there are spare ones too: those are typos.
    """
    if labels == given:
        return np.arange(len(labels))
    places = {label: place for place, label in enumerate(given)}
    rows = np.array([places.get(label, -1) for label in labels])
    n_spare = len(given) - int((rows >= 0).sum())
    if (rows < 0).any() and (n_spare or not partial):
        difference = describe_difference(labels, given, (owner, argument))
        raise InputError(f"{difference} Add or correct them in {argument}, or drop them from {owner}.")
    if n_spare:
        spare = [given[place] for place in np.setdiff1d(np.arange(len(given)), rows)]
        found = f"{argument} has {counted(n_spare, 'label')} that {owner} lacks, left unused"
        warn(f"{found}: {listed(spare)}.", code="unused_labels")
    return rows


def by_leaf(tree: Dendrogram, values: Any, argument: str) -> Any:
    """A Series or DataFrame whose index is a table's own, such as its dates, under the tree's labels."""
    if not isinstance(values, pd.Series | pd.DataFrame) or all(isinstance(key, str) for key in values.index):
        return values
    if all(str(key) in tree.leaf_ids for key in values.index):
        return values
    leaves = leaves_of_rows(tree, values.index, argument)
    labels = [tree.labels[leaf] if leaf >= 0 else key for leaf, key in zip(leaves, values.index, strict=True)]
    is_square = isinstance(values, pd.DataFrame) and values.columns.equals(values.index)
    return values.set_axis(labels).set_axis(labels, axis=1) if is_square else values.set_axis(labels)


def table_for(labels: Sequence[str], table: Any, argument: str, owner: str = "the tree") -> Table:
    """The numbers of `table` in the order of `labels`. A plain array must be in that order already."""
    checked = numeric_table(table, argument, skip_text=True)
    if isinstance(table, pd.DataFrame | pd.Series | Mapping):
        values = checked.values[rows_for(labels, checked.rows, argument, owner)]
    else:
        values = checked.values
        check_length(len(values), len(labels), argument, owner)
    return Table(values, tuple(labels), checked.columns)


def distances_for(labels: Sequence[str], distances: Any, owner: str = "the tree") -> Floats:
    """Square distances in the order of `labels`. A plain array must be in that order already."""
    n = len(labels)
    limits.check_square(n, "distances")
    # Sound condensed distances need none of a square table's checks, which cost as much as ordering a chain.
    condensed = isinstance(distances, np.ndarray) and distances.shape == (n * (n - 1) // 2,) and n > 1
    if condensed and distances.dtype == np.float64 and 0 <= distances.min() <= distances.max() < np.inf:
        return squareform(distances, checks=False)
    table = distance_table(distances, "distances")
    if not isinstance(distances, pd.DataFrame):
        check_length(len(table.rows), n, "distances", owner)
        return table.values
    rows = rows_for(labels, table.rows, "distances", owner)
    return table.values[np.ix_(rows, rows)]


def series_for(
    labels: Sequence[str], values: Any, argument: str, owner: str = "the tree", partial: bool = False
) -> pd.Series:
    """One value per label, in their order: from a Series or dict by label, or from a plain sequence."""
    if isinstance(values, pd.DataFrame):
        if values.shape[1] != 1:
            raise InputError(f"{argument} must be one column; choose among {listed(values.columns)}.")
        values = values.iloc[:, 0]
    if isinstance(values, pd.Series | Mapping):
        series = pd.Series(values)
        rows = rows_for(labels, as_labels(series.index, argument), argument, owner, partial)
        series = series.reset_index(drop=True).reindex(rows)
    else:
        series = pd.Series(_as_sequence(values, argument))
        check_length(len(series), len(labels), argument, owner)
    if not partial and series.isna().any():
        lacking = [labels[row] for row in np.flatnonzero(series.isna()).tolist()]
        raise InputError(
            f"{argument} is missing (NaN) for {listed(lacking)}. Fill those in, or drop them from {owner}."
        )
    return series


def check_length(given: int, wanted: int, argument: str, owner: str) -> None:
    """Refuse unlabelled values that are not one per object."""
    if given != wanted:
        raise InputError(
            f"{argument} has no labels, so it needs one entry for each of the {wanted:,} in {owner}, "
            f"but has {given:,}. Give it an index of labels."
        )


def _as_sequence(values: Any, argument: str) -> Any:
    unordered = isinstance(values, str | bytes | set | frozenset) or not isinstance(values, Iterable)
    if unordered or getattr(values, "ndim", 1) != 1:
        raise InputError(
            f"{argument} must be a Series indexed by label, or a flat list, not {str(values)[:60]!r}."
        )
    return values if hasattr(values, "ndim") else list(values)


def leaf_scores(tree: Dendrogram, scores: Any, argument: str = "scores", partial: bool = False) -> Floats:
    """A finite score per leaf id, from scores or a wanted list of labels. With `partial`, NaN for none."""
    scores = by_leaf(tree, scores, argument)
    if not isinstance(scores, pd.Series | pd.DataFrame | Mapping):
        scores = _as_sequence(scores, argument)
        if _lists_labels(tree, scores, argument):
            scores = pd.Series(np.arange(len(scores)), index=list(scores))
    series = series_for(tree.labels, scores, argument, partial=partial)
    values = _as_numbers(series)
    if (bad := ~np.isfinite(values) & series.notna().to_numpy()).any():
        leaves = np.flatnonzero(bad)
        raise InputError(
            f"{argument} must be finite numbers, but holds {series.tolist()[leaves[0]]!r}; "
            f"correct it for {listed(tree.labels[leaf] for leaf in leaves)}."
        )
    return values


def _lists_labels(tree: Dendrogram, items: Any, argument: str) -> bool:
    if len(items) and all(isinstance(item, str) for item in items):
        return True
    if not all(isinstance(item, numbers.Integral) and str(item) in tree.leaf_ids for item in items):
        return False
    if len(set(items)) < len(items):
        return False
    if isinstance(items, np.ndarray) and len(items) == tree.n_leaves:
        as_wanted = inverse(np.array([tree.leaf_ids[str(item)] for item in items]))
        if not np.array_equal(as_wanted, inverse(np.argsort(items))):
            raise InputError(
                f"{argument} is an array of whole numbers that are also the tree's labels. For a wanted "
                f"order pass list({argument}); for scores, pd.Series({argument}, index=tree.labels)."
            )
        return False
    return True


def _as_numbers(series: pd.Series) -> Floats:
    if isinstance(series.dtype, pd.CategoricalDtype) and series.cat.ordered:
        series = series.cat.codes.where(series.notna())
    elif pd.api.types.is_datetime64_any_dtype(series):
        year = pd.Timedelta(days=365.2425)
        series = 1970 + (series - pd.Timestamp("1970", tz=series.dt.tz)) / year
    elif not pd.api.types.is_numeric_dtype(series):
        series = pd.to_numeric(series.astype(object), errors="coerce")
    return series.to_numpy(dtype=np.float64, na_value=np.nan)


def leaf_ranges(tree: Dendrogram, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each node, the lowest and the highest of its leaves' `values`."""

    def highest(signed: np.ndarray) -> np.ndarray:
        padded = np.concatenate((signed, np.full(len(tree.interior), signed.min())))
        return folds.subtree_maxima(tree.parents, padded)

    return -highest(-values), highest(values)
