"""Square tables: of distances, and others that set objects against objects."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial.distance import squareform

from .. import limits
from ..arrays import Bools, Floats
from ..errors import Advice, InputError
from ..labels import as_labels, describe_difference
from .frames import Table, labelled_frame, numeric_table

ROUNDING = 1e-5  # of the largest value: how far two halves may differ, as in single precision they do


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
    row, column = np.unravel_index(gaps.argmax(), gaps.shape)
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
