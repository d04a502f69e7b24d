"""Checking SciPy linkage matrices, more strictly than SciPy does."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, listed

_ROUNDING = 1e-6  # of the greatest height: how far below 0 single precision may put a correlation distance


def checked_linkage(matrix: ArrayLike, argument: str) -> Floats:
    """The matrix as floats with three or four columns, or an error that names the faulty row."""
    try:
        rows = np.asarray(matrix, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(
            f"{argument} must be a Dendrogram or a linkage matrix of numbers, "
            f"but this {type(matrix).__name__} holds something else."
        ) from None
    if rows.ndim != 2 or rows.shape[1] not in (3, 4):
        raise InputError(
            f"{argument} must be a linkage matrix with 3 or 4 columns (first, second, height, size), "
            f"but its shape is {rows.shape}. To make a tree from a table, use cluster()."
        )

    def refuse(bad: np.ndarray, problem: str) -> None:
        for row, column in np.argwhere(bad)[:1]:
            place = f"row {row}, column {column} (counted from 0)"
            raise InputError(f"{argument}, {place}: {rows[row, column]:g} {problem}.")

    refuse(~np.isfinite(rows), "is not a finite number")
    pairs, n_leaves = rows[:, :2], len(rows) + 1
    refuse((pairs % 1 != 0) | (pairs < 0), "is not a node number (0, 1, 2, ...)")
    refuse(
        pairs >= n_leaves + np.arange(len(rows))[:, None],
        f"is a node that does not exist yet: leaves are 0 to {n_leaves - 1} and row i makes node "
        f"{n_leaves} + i. If the numbers start at 1, subtract 1",
    )
    is_rounding = (rows < 0) & (rows >= -_ROUNDING * rows[:, 2].max(initial=0))
    rows = np.where(is_rounding, 0.0, rows)
    refuse(rows < 0, "is negative")
    uses = np.bincount(pairs.astype(np.int64).ravel(), minlength=2 * len(rows))
    if (uses > 1).any():
        node = int(np.argmax(uses > 1))
        raise InputError(
            f"{argument} uses node {node} more than once, in rows "
            f"{listed(np.nonzero(pairs == node)[0].tolist())} (counted from 0), and never uses node "
            f"{listed(np.flatnonzero(uses == 0).tolist())}. Each node is merged exactly once."
        )
    if rows.shape[1] == 4:
        summed = np.append(np.ones(n_leaves), rows[:, 3])[pairs.astype(np.int64)].sum(axis=1)
        for row in np.flatnonzero(summed != rows[:, 3])[:1]:
            raise InputError(
                f"{argument}, row {row} (counted from 0): the size is {rows[row, 3]:g}, but the merged nodes "
                f"hold {summed[row]:g} leaves. Correct it, or pass only the first three columns."
            )
    return rows
