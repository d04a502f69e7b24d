"""Zadeh's operations on fuzzy sets and relations."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, check_choice, check_number
from .grades import ROUNDING, aligned, as_grades

_TNORMS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "min": np.minimum,
    "product": np.multiply,
    # Written so that a grade of 1 leaves the other exactly as it is.
    "lukasiewicz": lambda p, q: np.maximum(np.minimum(p, q) - (1 - np.maximum(p, q)), 0),
}
TNORMS = tuple(_TNORMS)


def tnorm_of(name: str) -> Callable[[Floats, Floats], Floats]:
    """The function that gives the grade of two steps taken in a row."""
    return _TNORMS[check_choice(name, TNORMS, "tnorm")]


def union(p: Any, q: Any) -> Any:
    """Take the larger of two grades, everywhere.

    Parameters
    ----------
    p, q : fuzzy set or relation
        Of the same things.

    Returns
    -------
    fuzzy set or relation
        With the labels of the input, if it has any.

    Examples
    --------
    >>> dl.fuzzy.union([0.2, 0.9], [0.5, 0.4])
    array([0.5, 0.9])
    """
    model, values = aligned([as_grades(p, "p"), as_grades(q, "q")])
    return model.like(np.maximum(*values))


def intersection(p: Any, q: Any) -> Any:
    """Take the smaller of two grades, everywhere.

    Parameters
    ----------
    p, q : fuzzy set or relation
        Of the same things.

    Returns
    -------
    fuzzy set or relation
        With the labels of the input, if it has any.

    Examples
    --------
    >>> dl.fuzzy.intersection([0.2, 0.9], [0.5, 0.4])
    array([0.2, 0.4])
    """
    model, values = aligned([as_grades(p, "p"), as_grades(q, "q")])
    return model.like(np.minimum(*values))


def complement(r: Any) -> Any:
    """Take one minus each grade. That turns a similarity into a dissimilarity, and back.

    Parameters
    ----------
    r : fuzzy set or relation
        Grades from 0 to 1.

    Returns
    -------
    fuzzy set or relation
        With the labels of the input, if it has any.

    Examples
    --------
    >>> dl.fuzzy.complement([0.25, 1])
    array([0.75, 0.  ])
    """
    grades = as_grades(r, "r")
    return grades.like(1 - grades.values)


def alpha_cut(r: Any, a: float) -> Any:
    """Mark the grades that reach a level.

    Parameters
    ----------
    r : fuzzy set or relation
        Grades from 0 to 1.
    a : float
        The level alpha, from 0 to 1.

    Returns
    -------
    crisp set or relation
        True where the grade is at least `a`, give or take 1e-12.

    Examples
    --------
    >>> dl.fuzzy.alpha_cut([0.2, 0.5, 0.9], 0.5)
    array([False,  True,  True])
    """
    grades = as_grades(r, "r")
    return grades.like(grades.values >= check_number(a, "a", 0, 1) - ROUNDING)


def compose(p: Any, q: Any, *, tnorm: str = "min") -> Any:
    """Compose two relations: entry ``i, j`` is the maximum over k of ``T(p[i, k], q[k, j])``.

    Parameters
    ----------
    p : relation or fuzzy set
        A fuzzy set gives its image under `q`.
    q : relation
        Its rows are the columns of `p`.
    tnorm : {"min", "product", "lukasiewicz"}
        ``T(a, b)`` is ``min(a, b)``, ``a * b`` or ``max(a + b - 1, 0)``.

    Returns
    -------
    relation or fuzzy set
        From the rows of `p` to the columns of `q`.

    Examples
    --------
    >>> dl.fuzzy.compose([[0.1, 0.9]], [[1.0], [0.4]])
    array([[0.4]])
    >>> dl.fuzzy.compose([[0.1, 0.9]], [[1.0], [0.4]], tnorm="product")
    array([[0.36]])
    """
    first, second = as_grades(p, "p"), as_grades(q, "q")
    if second.values.ndim != 2:
        raise InputError("q must be a relation, with rows and columns, not a fuzzy set.")
    second = second.matched(0, first, first.values.ndim - 1)
    values = composed(np.atleast_2d(first.values), second.values, tnorm)
    columns = second.axes[1] if second.axes else None
    labelled = first.axes or second.axes
    if first.values.ndim == 1:
        return pd.Series(values[0], columns) if labelled else values[0]
    return pd.DataFrame(values, first.axes[0] if first.axes else None, columns) if labelled else values


def composed(p: Floats, q: Floats, tnorm: str = "min") -> Floats:
    """`compose` for checked arrays, a row at a time so that memory stays quadratic."""
    both = tnorm_of(tnorm)
    return np.array([both(row[:, None], q).max(axis=0) for row in p])
