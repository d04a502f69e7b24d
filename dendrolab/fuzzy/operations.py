"""Zadeh's operations on fuzzy sets and relations."""

from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, check_number
from .grades import ROUNDING, aligned, as_grades


def union(p: Any, q: Any) -> Any:
    """The larger of the two grades, everywhere."""
    model, values = aligned([as_grades(p, "p"), as_grades(q, "q")])
    return model.like(np.maximum(*values))


def intersection(p: Any, q: Any) -> Any:
    """The smaller of the two grades, everywhere."""
    model, values = aligned([as_grades(p, "p"), as_grades(q, "q")])
    return model.like(np.minimum(*values))


def complement(r: Any) -> Any:
    """One minus each grade. It turns a similarity into a dissimilarity, and back."""
    grades = as_grades(r, "r")
    return grades.like(1 - grades.values)


def alpha_cut(r: Any, a: float) -> Any:
    """The crisp set or relation that is True where the grade is at least `a`, give or take 1e-12."""
    grades = as_grades(r, "r")
    return grades.like(grades.values >= check_number(a, "a", 0, 1) - ROUNDING)


def compose(p: Any, q: Any) -> Any:
    """The max-min composition: entry ``i, j`` is the maximum over k of ``min(p[i, k], q[k, j])``.

    The columns of `p` are the rows of `q`. If `p` is a fuzzy set, the result is its image under `q`.

    >>> compose([[0.1, 0.9]], [[1.0], [0.4]])
    array([[0.4]])
    """
    first, second = as_grades(p, "p"), as_grades(q, "q")
    if second.values.ndim != 2:
        raise InputError("q must be a relation, with rows and columns, not a fuzzy set.")
    second = second.matched(0, first, first.values.ndim - 1)
    values = max_min(np.atleast_2d(first.values), second.values)
    columns = second.axes[1] if second.axes else None
    labelled = first.axes or second.axes
    if first.values.ndim == 1:
        return pd.Series(values[0], columns) if labelled else values[0]
    return pd.DataFrame(values, first.axes[0] if first.axes else None, columns) if labelled else values


def max_min(p: Floats, q: Floats) -> Floats:
    """`compose` for checked arrays, a row at a time so that memory stays quadratic."""
    return np.array([np.minimum(row[:, None], q).max(axis=0) for row in p])
