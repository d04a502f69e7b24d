"""Distances between the rows of a table: SciPy's, with a check that they suit it, and Gower's."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform

from .. import limits
from ..arrays import Bools, Floats
from ..errors import InputError, Option, Part, check_choice, either, listed, warn, withheld
from ..labels import as_labels
from ..table_checks import Columns, Table, admitted, as_frame, numeric_table, standardized
from .gaps import MISSING, OF_FRAMES, find_gaps, settle_gaps

_SCIPY_NAMES = {"manhattan": "cityblock", "bray": "braycurtis", "bray-curtis": "braycurtis"}
_SCIPY_NAMES |= {"pearson": "correlation"}
_OF_SETS = ("jaccard", "dice", "rogerstanimoto", "russellrao", "sokalmichener", "sokalsneath", "yule")
_OF_AMOUNTS = ("braycurtis", "jensenshannon")
_ADDED_UP = {"cityblock": "interval", "hamming": "nominal"}
_MOST_SHARES = 60
_ROUNDING = 1e-9


def row_distances(
    table: Any,
    metric: str = "euclidean",
    *,
    standardize: bool = False,
    missing: str | None = None,
    columns: Columns | None = None,
) -> pd.DataFrame:
    """The distances that `cluster` starts from.

    Parameters
    ----------
    table : DataFrame or 2-D array
        A row for each object.
    metric, standardize, missing, columns
        As for `cluster`.

    Returns
    -------
    DataFrame
        Square, labelled by the rows that were kept.

    Examples
    --------
    >>> float(dl.clustering.row_distances([[6, 7, 4], [10, 0, 6]], "bray").iloc[0, 1].round(3))
    0.394
    """
    table = admitted(table, columns, metric=metric, standardize=standardize, allow_square=True)
    condensed, rows = measure(table, metric, standardize, missing)
    return pd.DataFrame(squareform(condensed), index=list(rows), columns=list(rows))


def measure(
    table: Any, metric: str, standardize: bool, missing: str | None
) -> tuple[Floats, tuple[str, ...]]:
    """Condensed distances, and the labels of the rows that they are between."""
    if metric == "gower":
        if standardize:
            reason = " has no effect: Gower's distance scales columns by their range."
            warn(Option("standardize", True), reason, code="ignored_option")
        return _gower(as_frame(table, "table"), missing or "pairwise")
    checked = observations(table, missing)
    return between_rows(checked, metric, standardize), checked.rows


def observations(table: Any, missing: str | None) -> Table:
    """The table's numbers. Only ``missing="pairwise"`` leaves NaN among them."""
    checked = numeric_table(table, skip_text=True, allow_gaps=True)
    check_choice(missing or "refuse", MISSING, "missing")
    if not np.isnan(checked.values.min()):
        return checked
    frame = pd.DataFrame(checked.values, index=list(checked.rows), columns=list(checked.columns))
    frame = settle_gaps(frame, np.isnan(checked.values), missing or "refuse", OF_FRAMES)
    return Table(frame.to_numpy(), tuple(frame.index), tuple(frame.columns))


def between_rows(table: Table, metric: str, standardize: bool = False) -> Floats:
    """Condensed distances by one of SciPy's metrics."""
    limits.check_square(len(table.rows), "Clustering", "Cluster a sample of the rows")
    if metric == "gower":
        return _gower(pd.DataFrame(table.values, index=list(table.rows)), "pairwise")[0]
    name = scipy_name(metric)
    values = suited(table, name, metric, standardize)
    if np.isnan(values).any():
        distances = _with_gaps(table._replace(values=values), name)
    else:
        try:
            distances = pdist(values, name)
        except (TypeError, ValueError) as error:
            raise InputError(Option("metric", metric), f" cannot be used here: {error}") from None
    if not np.isfinite(distances).all():
        raise InputError(
            f"The {metric} distance is undefined for the rows {_most(~np.isfinite(distances), table.rows)} "
            "(constant, all zero or too large). Drop them, or choose another metric."
        )
    if distances.min(initial=0) < -_ROUNDING:
        raise InputError(Option("metric", metric), " gives negative distances here. Choose another metric.")
    return np.maximum(distances, 0, out=distances)


def column_shares(frame: pd.DataFrame, metric: str, standardize: bool) -> str:
    """Each column's share of the distances between all pairs of rows, the largest first."""
    name = scipy_name(metric)
    with withheld(), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        if name == "gower":
            parts = [_mean_difference(*_gower_column(column)) for _, column in frame.items()]
        else:
            values = suited(numeric_table(frame, allow_gaps=True), name, metric, standardize)
            if name in ("cosine", "correlation"):
                values = values - np.nanmean(values, axis=1, keepdims=True) * (name == "correlation")
                values /= np.sqrt(np.nansum(values**2, axis=1, keepdims=True))
            scale = _ADDED_UP.get(name)
            parts = [_mean_difference(each, scale) if scale else np.nanvar(each) for each in values.T]
    shares = pd.Series(parts, list(map(str, frame.columns))).fillna(0).sort_values(ascending=False)
    shares /= shares.sum() or 1
    said = [f"{column!r} {share:.0%}" for column, share in shares.iloc[:_MOST_SHARES].items()]
    is_exact = name in (*_ADDED_UP, "gower", "sqeuclidean", "cosine", "correlation")
    whole = "squared distances" if name == "euclidean" else "distances" if is_exact else "variance"
    return f"of the {whole}: {', '.join(said)}" + ", ..." * (len(shares) > _MOST_SHARES)


def _mean_difference(column: Floats, scale: str) -> float:
    """Over all pairs of values, without a pass over the pairs."""
    values = np.sort(column[~np.isnan(column)])
    if scale == "nominal":
        return float(1 - ((np.unique(values, return_counts=True)[1] / max(len(values), 1)) ** 2).sum())
    return float(2 * values @ (2 * np.arange(len(values)) - len(values) + 1) / max(len(values), 1) ** 2)


def _most(pairs: Bools, rows: tuple[str, ...]) -> str:
    """The rows that are in most of the marked pairs."""
    counts = squareform(pairs).sum(axis=1)
    return listed(rows[row] for row in np.flatnonzero(counts == counts.max()))


def scipy_name(metric: str) -> str:
    """What SciPy calls a metric. A function stays as it is."""
    return _SCIPY_NAMES.get(metric.lower(), metric.lower()) if isinstance(metric, str) else metric


def suited(table: Table, name: str, metric: str, standardize: bool) -> Floats:
    """The values as the metric needs them. One that does not suit them is named."""
    chosen, values = Option("metric", metric), table.values
    if name in (*_OF_SETS, *_OF_AMOUNTS):
        if (negative := values < 0).any():
            cells = table.name_cells(negative)
            found = f" needs amounts or presence, but there are negative values at {cells}."
            raise InputError(chosen, found, " Pass another, such as ", Option("metric", "manhattan"), ".")
        if standardize:
            reason: Part = [" was not applied: ", chosen, " is not defined for z-scores."]
            warn(Option("standardize", True), reason, code="ignored_option")
        return _as_presence(values, chosen) if name in _OF_SETS else values
    if name in ("hamming", "matching") and (values % 1 > 0).any() and len(np.unique(values)) > len(values):
        reason = [" only counts the columns that differ, however little. These look like measurements."]
        warn(chosen, reason, code="unsuited_metric")
    values = standardized(table).values if standardize else values
    if name != "correlation":
        return values
    if len(table.columns) == 2:
        reason = ["With two columns, ", chosen, " gives only the distances 0 and 2."]
        warn(reason, code="unsuited_metric", remedy="Choose another metric.")
    # Rounding leaves a constant row a trace of variance, which SciPy would correlate.
    low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    if len(values) > 1 and len(flat := np.flatnonzero(high - low <= 1e-14 * np.abs(high))):
        raise InputError(
            f"The correlation distance is undefined for the rows {listed(table.rows[row] for row in flat)}, "
            "which are constant. Drop them, or choose another metric."
        )
    return values


def _as_presence(values: Floats, chosen: Option) -> Floats:
    if not ((values > 0) & (values != 1)).any():
        return values
    found: Part = [chosen, " compares presence and absence, "]
    remedy = ["For amounts, pass ", either([Option("metric", "bray"), Option("metric", "manhattan")]), "."]
    if not (values == 0).any():
        raise InputError(found, "but no value is 0. ", remedy)
    warn(found, "so any amount counts as 1.", code="unsuited_metric", remedy=remedy)
    return np.sign(values)


# Each takes one row and the later rows, all zero wherever either lacks a value, and how many columns are
# left. Sums are scaled up to the full number of columns, as R's `dist` and `daisy` do.
_ON_SHARED_COLUMNS: dict[str, Callable[[Floats, Floats, Floats], Floats]] = {
    "euclidean": lambda a, b, used: np.sqrt(((a - b) ** 2).sum(1) * a.shape[1] / used),
    "sqeuclidean": lambda a, b, used: ((a - b) ** 2).sum(1) * a.shape[1] / used,
    "cityblock": lambda a, b, used: np.abs(a - b).sum(1) * a.shape[1] / used,
    "chebyshev": lambda a, b, used: np.abs(a - b).max(1),
    "hamming": lambda a, b, used: (a != b).sum(1) / used,
    "braycurtis": lambda a, b, used: np.abs(a - b).sum(1) / (a + b).sum(1),
    "dice": lambda a, b, used: np.abs(a - b).sum(1) / (a + b).sum(1),
    "jaccard": lambda a, b, used: (a != b).sum(1) / np.maximum((a + b > 0).sum(1), 1),
    "cosine": lambda a, b, used: 1 - (a * b).sum(1) / np.sqrt((a * a).sum(1) * (b * b).sum(1)),
}


def _with_gaps(table: Table, name: str) -> Floats:
    formula = _ON_SHARED_COLUMNS.get("cosine" if name == "correlation" else name)
    if formula is None:
        raise InputError(
            Option("missing", "pairwise"),
            f" does not work with {name!r}, but with {listed([*_ON_SHARED_COLUMNS, 'correlation'], 20)}.",
        )

    def compare(row: Floats, later: Floats) -> tuple[Floats, Floats]:
        shared = ~np.isnan(row) & ~np.isnan(later)
        used = shared.sum(axis=1)
        a, b = np.where(shared, row, 0), np.where(shared, later, 0)
        if name == "correlation":
            a, b = (np.where(shared, side - (side.sum(1) / used)[:, None], 0) for side in (a, b))
        return formula(a, b, used), used

    return _row_by_row(table.values, table.rows, compare)


def _row_by_row(values: Floats, rows: tuple[str, ...], compare: Callable[[Floats, Floats], Any]) -> Floats:
    """Condensed distances. `compare` gives those from a row to later ones, and on how many columns."""
    with np.errstate(invalid="ignore", divide="ignore"):
        distances, used = zip(*(compare(row, values[i + 1 :]) for i, row in enumerate(values)), strict=True)
    if (share_nothing := np.concatenate(used) == 0).any():
        raise InputError(
            f"The rows {_most(share_nothing, rows)} have no column on which they can be compared with some "
            "others. Drop them, or fill them in."
        )
    return np.concatenate(distances)


def _gower(frame: pd.DataFrame, missing: str) -> tuple[Floats, tuple[str, ...]]:
    """The mean, over the columns that two rows have, of a difference from 0 to 1, as `cluster::daisy`."""
    frame = settle_gaps(frame, find_gaps(frame, in_text=True), missing, OF_FRAMES)
    rows = as_labels(frame.index, "The index of table")
    limits.check_square(len(rows), "Clustering", "Cluster a sample of the rows")
    scaled, scales = zip(*(_gower_column(column) for _, column in frame.items()), strict=True)
    is_nominal, is_presence = np.equal(scales, "nominal"), np.equal(scales, "presence")

    def compare(row: Floats, later: Floats) -> tuple[Floats, Floats]:
        differences = np.abs(later - row)
        counted = ~np.isnan(differences) & ~(is_presence & (later + row == 0))
        differences[:, is_nominal] = differences[:, is_nominal] > 0
        used = counted.sum(axis=1)
        return differences.sum(axis=1, where=counted) / used, used

    return _row_by_row(np.array(scaled).T, rows, compare), rows


def _gower_column(column: pd.Series) -> tuple[Floats, str]:
    """The column as numbers with NaN in its gaps, and its scale: interval, nominal or presence."""
    held = pd.api.types.infer_dtype(column, skipna=True)
    if held == "boolean":
        return column.astype("boolean").to_numpy(dtype=np.float64, na_value=np.nan), "presence"
    if held == "categorical" and column.cat.ordered:
        values = np.where(column.isna(), np.nan, column.cat.codes)
    elif held in ("integer", "floating", "mixed-integer-float", "decimal"):
        values = pd.to_numeric(column).to_numpy(dtype=np.float64, na_value=np.nan)
    elif held in ("datetime64", "datetime", "date"):
        moments = pd.to_datetime(column)
        values = (moments - moments.min()).dt.total_seconds().to_numpy()
    else:
        return np.where(column.isna(), np.nan, pd.factorize(column)[0]), "nominal"
    values = np.where(np.isfinite(values), values, np.nan)
    span = np.fmax.reduce(values) - np.fmin.reduce(values)
    return (values - np.fmin.reduce(values)) / (span or 1), "interval"
