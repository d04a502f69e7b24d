"""Any library's table as finite numbers with labels: of any shape, square, or of distances."""

import math
from collections.abc import Hashable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial.distance import squareform

from .. import limits
from ..arrays import Bools, Floats
from ..errors import Advice, InputError, counted, listed, warn
from ..labels import as_labels, describe_difference

ROUNDING = 1e-5  # of the largest value: how far two halves may differ, as in single precision they do
_LARGEST = 1e150


class Table(NamedTuple):
    """Finite numbers with their row and column labels."""

    values: Floats
    rows: tuple[str, ...]
    columns: tuple[str, ...]

    def name_cells(self, marked: Bools) -> str:
        """``row 'a', column 'x'; row 'b', column 'y' and 3 more``."""
        cells = np.argwhere(marked)
        shown = "; ".join(f"row {self.rows[r]!r}, column {self.columns[c]!r}" for r, c in cells[:5])
        return shown + (f" and {len(cells) - 5:,} more" if len(cells) > 5 else "")


def numeric_table(
    table: Any, argument: str = "table", *, skip_text: bool = False, allow_gaps: bool = False
) -> Table:
    """The table's numbers.

    With `skip_text`, columns without any number are set aside, with a warning. With `allow_gaps`, missing
    and infinite values become NaN.
    """
    frame = as_frame(table, argument)
    rows = as_labels(frame.index, f"The index of {argument}")
    values, is_numeric = numbers_in(frame)
    if not is_numeric.all():
        as_objects = frame.loc[:, ~is_numeric].astype(object).apply(pd.to_numeric, errors="coerce")
        values[:, ~is_numeric] = as_objects.to_numpy(dtype=np.float64, na_value=np.nan)
        is_text = np.isnan(values) & frame.notna().to_numpy()
        aside = skip_text & is_text.any(axis=0) & np.isnan(values).all(axis=0)
        if (stray := is_text & ~aside).any():
            cells = Table(values, rows, tuple(map(str, frame.columns))).name_cells(stray)
            raise InputError(f"{argument} has text, such as {frame.to_numpy()[stray][0]!r}, at {cells}.")
        if aside.all():
            raise InputError(f"{argument} has no column of numbers.")
        if aside.any():
            names = listed(frame.columns[aside])
            warn(f"Text columns of {argument} count as metadata only: {names}.", code="text")
        frame, values = frame.loc[:, ~aside], values[:, ~aside]
    checked = Table(values, rows, tuple(map(str, frame.columns)))
    if values.min() >= -_LARGEST and values.max() <= _LARGEST:  # the usual case, without a copy
        return checked
    if allow_gaps:
        checked = checked._replace(values=(values := np.where(np.isinf(values), np.nan, values)))
    elif (bad := ~np.isfinite(values)).any():
        fault = f"{argument} has {counted(int(bad.sum()), 'missing or infinite value')} (NaN or inf)"
        raise InputError(f"{fault} at {checked.name_cells(bad)}. Fill in or drop those rows or columns.")
    if (huge := np.abs(values) > _LARGEST).any():
        fault = f"has numbers too large to square, beyond {_LARGEST:g}, at {checked.name_cells(huge)}"
        raise InputError(f"{argument} {fault}. If they mark missing values, drop them; otherwise rescale.")
    return checked


def as_text(cell: object) -> str:
    """The name of a class or a pile. One gap turns a column's 1 into 1.0, which must stay the same name."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def numbers_in(frame: pd.DataFrame) -> tuple[Floats, Bools]:
    """The values, with NaN throughout each column that is not of numbers; and which columns are."""
    is_numeric = np.array(list(map(pd.api.types.is_numeric_dtype, frame.dtypes)), dtype=bool)
    if is_numeric.all():
        return frame.to_numpy(dtype=np.float64, na_value=np.nan), is_numeric
    values = np.full(frame.shape, np.nan, order="F")
    values[:, is_numeric] = frame.loc[:, is_numeric].to_numpy(dtype=np.float64, na_value=np.nan)
    return values, is_numeric


def as_frame(table: Any, argument: str) -> pd.DataFrame:
    """The table as a DataFrame that is not empty. It may be polars' or Arrow's, or a sparse matrix."""
    if sparse.issparse(table):
        if np.prod(table.shape, dtype=float) > limits.MAX_SQUARE**2:
            fault = f"{argument} is sparse, and too large to hold in full: its shape is {table.shape}."
            remedy = " Keep fewer columns, as scikit-learn's TruncatedSVD does, or "
            raise InputError(fault, remedy, limits.raising("MAX_SQUARE"))
        table = table.toarray()
    elif not isinstance(table, pd.DataFrame | pd.Series | np.ndarray | dict | list | tuple):
        table = _from_another_library(table)
    try:
        frame = pd.DataFrame(table, copy=False)
    except (TypeError, ValueError):
        fault = f"{argument} must be a DataFrame or a 2-D array, not this {type(table).__name__}."
        raise InputError(f"{fault} For a file, use read_table(path) or read_tree(path).") from None
    frame.attrs = table.attrs if isinstance(table, pd.DataFrame) else {}
    if frame.empty:
        raise InputError(f"{argument} is empty: its shape is {frame.shape}.")
    for place in np.flatnonzero(frame.dtypes == np.dtype(object)):
        if not all(isinstance(cell, Hashable) for cell in frame.iloc[:, place]):  # lists count as their text
            frame = frame.copy(deep=False)
            frame.isetitem(place, frame.iloc[:, place].map(str, na_action="ignore"))
    return frame


def _from_another_library(table: Any) -> Any:
    import narwhals as nw

    found: Any = nw.from_native(table, pass_through=True, allow_series=True)
    if isinstance(found, nw.LazyFrame):
        found = found.collect()
    elif isinstance(found, nw.Series):
        found = found.to_frame()
    if not isinstance(found, nw.DataFrame):
        return table.to_pandas() if hasattr(table, "to_pandas") else table
    try:
        return found.to_pandas()
    except ImportError:  # polars needs pyarrow for that
        return {name: found[name].to_numpy() for name in found.columns}


def labelled_frame(matrix: Any, argument: str) -> pd.DataFrame:
    """A matrix as a DataFrame. Without an index, as in polars, a first column of names gives its labels."""
    frame = as_frame(matrix, argument)
    if isinstance(frame.index, pd.RangeIndex) and frame.shape[1] > 1:
        first = frame.iloc[:, 0]
        is_one_more = frame.shape[1] == len(frame) + 1 and set(map(str, first)) == set(frame.columns[1:])
        if is_one_more or (first.dtype.kind == "O" and pd.to_numeric(first, errors="coerce").isna().all()):
            return frame.iloc[:, 1:].set_axis(pd.Index(first))
    return frame


def standardized(table: Table) -> Table:
    """Each column as z-scores. A constant column becomes zeros, with a warning that names it."""
    constant = ~(np.fmax.reduce(table.values) > np.fmin.reduce(table.values))
    if constant.any() and len(table.rows) > 1:
        names = listed(compress(table.columns, constant))
        warn(f"Constant columns cannot be standardized and have no effect: {names}.", code="constant")
    scores = np.where(np.isnan(table.values), np.nan, 0.0)
    varied = table.values[:, ~constant]
    scores[:, ~constant] = (varied - np.nanmean(varied, axis=0)) / np.nanstd(varied, axis=0)
    return table._replace(values=scores)


def square_table(matrix: Any, argument: str) -> Table:
    """A square table with its columns in the order of its rows. Unnamed rows or columns take the others'."""
    table = numeric_table(labelled_frame(matrix, argument), argument)
    n = len(table.rows)
    if len(table.columns) != n:
        raise InputError(f"{argument} must be square, but has {n:,} rows and {len(table.columns):,} columns.")
    unnamed = tuple(map(str, range(n)))
    rows, columns = table.rows, as_labels(table.columns, f"The header of {argument}")
    if rows == columns:
        return table
    if set(rows) == set(columns):
        return Table(table.values[:, pd.Index(columns).get_indexer(rows)], rows, rows)
    if unnamed in (rows, columns):
        labels = columns if rows == unnamed else rows
        return Table(table.values, labels, labels)
    difference = describe_difference(rows, columns, ("the index", "the header"))
    raise InputError(f"The rows and columns of {argument} must name the same objects, but {difference}")


def distance_table(matrix: Any, argument: str = "matrix") -> Table:
    """Square or condensed distances as a square table: symmetric, not negative, zero on the diagonal."""
    if is_vector(matrix):
        matrix = _from_condensed(matrix, argument)
    table = square_table(matrix, argument)
    values = table.values
    limits.check_square(len(values), argument)
    if sparse.issparse(matrix) and matrix.nnz < len(values) * (len(values) - 1):
        fault = f"{argument} is sparse, and the pairs that it does not hold would count as distance 0."
        raise InputError(f"{fault} Give every distance; if they really are at 0, pass {argument}.toarray().")
    tolerance = ROUNDING * np.abs(values).max()
    if (uneven := np.abs(values - values.T) > tolerance).any():
        fault = f"{argument} is not symmetric: {uneven_pair(values, table.rows, uneven)}."
        remedy = " Correct it, average it with its transpose, or for a confusion matrix "
        raise InputError(fault, remedy, Advice("use cluster_confusion()", "read it as one"), ".")
    if (diagonal := np.diag(np.abs(np.diagonal(values)) > tolerance)).any():
        fault = f"{argument} must be zero on its diagonal, but is not at {table.name_cells(diagonal)}"
        raise InputError(f"{fault}. Subtract similarities from their largest value first.")
    if (negative := values < -tolerance).any():
        raise InputError(f"{argument} has negative distances at {table.name_cells(negative)}.")
    even = np.maximum((values + values.T) / 2, 0)
    np.fill_diagonal(even, 0)
    return table._replace(values=even)


def uneven_pair(values: Floats, labels: Sequence[str], gaps: Floats | Bools) -> str:
    """The two ways of the pair with the widest gap between them."""
    row, column = divmod(int(gaps.argmax()), len(gaps))
    there, back = values[row, column], values[column, row]
    return f"{labels[row]!r} to {labels[column]!r} is {there:g}, but the way back is {back:g}"


def is_vector(values: Any) -> bool:
    """Whether this is a plain run of numbers, without labels."""
    is_plain = isinstance(values, list | tuple | np.ndarray)
    return is_plain and not any(np.ndim(first) or isinstance(first, dict) for first in values[:1])


def _from_condensed(distances: Any, argument: str) -> Floats:
    n = round((1 + math.sqrt(1 + 8 * len(distances))) / 2)
    if math.comb(n, 2) != len(distances):
        rule = f"a condensed matrix has n(n-1)/2: {math.comb(n, 2):,} for {n:,} objects"
        raise InputError(f"{argument} has {len(distances):,} distances, but {rule}.")
    limits.check_square(n, argument)
    try:
        return squareform(np.asarray(distances, dtype=np.float64), checks=False)
    except (TypeError, ValueError):
        raise InputError(f"{argument} must hold only numbers.") from None


def is_symmetric(values: Floats, tolerance: float = ROUNDING) -> bool:
    """Whether the two halves agree wherever both are given, within a share of the largest value."""
    with np.errstate(invalid="ignore"):
        return not (np.abs(values - values.T) > tolerance * np.nanmax(np.abs(values), initial=0)).any()


def looks_like_distances(values: Floats) -> bool:
    """Whether a table is square and symmetric, zero on its diagonal, and positive somewhere off it."""
    if values.shape[0] != values.shape[1] or not (slack := ROUNDING * values.max()) > 0:
        return False
    return bool(values.min() >= -slack and np.diagonal(values).max() <= slack and is_symmetric(values))


def objects_of_pairs(n_pairs: int) -> int | None:
    """How many objects have exactly this many pairs, if any do."""
    n = (1 + math.isqrt(1 + 8 * n_pairs)) // 2
    return n if math.comb(n, 2) == n_pairs else None
