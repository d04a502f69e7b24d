"""Square tables: of distances, and others that set objects against objects."""

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from .. import limits
from ..arrays import Floats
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
        place = {label: number for number, label in enumerate(columns)}
        return Table(table.values[:, [place[label] for label in rows]], rows, rows)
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
        raise InputError(
            f"{argument} is sparse, and the pairs that it does not hold would count as distance 0. Give "
            f"every distance; if those pairs really are at 0, pass {argument}.toarray()."
        )
    tolerance = ROUNDING * np.abs(values).max()
    if (uneven := np.abs(values - values.T) > tolerance).any():
        row, column = np.argwhere(uneven)[0]
        raise InputError(
            f"{argument} is not symmetric: {table.rows[row]!r} to {table.rows[column]!r} is "
            f"{values[row, column]:g}, but the way back is {values[column, row]:g}. Correct it, average it "
            "with its transpose, or for a confusion matrix ",
            Advice("use cluster_confusion()", "read it as one"),
            ".",
        )
    if (diagonal := np.abs(np.diagonal(values)) > tolerance).any():
        raise InputError(
            f"{argument} must be zero on its diagonal, but is not at "
            f"{table.name_cells(np.diag(diagonal))}. Subtract similarities from their largest value first."
        )
    if (negative := values < -tolerance).any():
        raise InputError(f"{argument} has negative distances at {table.name_cells(negative)}.")
    even = np.maximum((values + values.T) / 2, 0)
    np.fill_diagonal(even, 0)
    return table._replace(values=even)


def is_vector(values: Any) -> bool:
    """Whether this is a plain run of numbers, without labels."""
    is_plain = isinstance(values, list | tuple | np.ndarray)
    return is_plain and not any(np.ndim(first) or isinstance(first, dict) for first in values[:1])


def _from_condensed(distances: Any, argument: str) -> Floats:
    n = round((1 + math.sqrt(1 + 8 * len(distances))) / 2)
    if n * (n - 1) // 2 != len(distances):
        raise InputError(
            f"{argument} has {len(distances):,} distances, but a condensed matrix has n(n-1)/2: "
            f"{n * (n - 1) // 2:,} for {n:,} objects."
        )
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
