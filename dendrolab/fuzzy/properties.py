"""Tests of a fuzzy relation's properties. Grades within 1e-12 count as equal."""

from typing import Any

import numpy as np
import pandas as pd

from .grades import ROUNDING, aligned, as_grades, as_square
from .operations import max_min


def is_subset(p: Any, q: Any) -> bool:
    """Whether `q` contains `p`: no grade of `p` is above that of `q`."""
    inner, outer = aligned([as_grades(p, "p"), as_grades(q, "q")])[1]
    return bool((inner <= outer + ROUNDING).all())


def is_reflexive(r: Any) -> bool:
    """Whether everything is fully related to itself: the diagonal is 1."""
    return bool(np.diagonal(as_square(r).values).min() >= 1 - ROUNDING)


def is_antireflexive(r: Any) -> bool:
    """Whether nothing is related to itself: the diagonal is 0."""
    return bool(np.diagonal(as_square(r).values).max() <= ROUNDING)


def is_symmetric(r: Any) -> bool:
    """Whether ``r[i, j] == r[j, i]`` for all i and j."""
    values = as_square(r).values
    return bool((values - values.T).max() <= ROUNDING)


def is_transitive(r: Any) -> bool:
    """Whether `r` is min-transitive: ``r[i, j] >= min(r[i, k], r[k, j])`` for all i, j and k."""
    values = as_square(r).values
    return bool((max_min(values, values) - values).max() <= ROUNDING)


def is_similarity(r: Any) -> bool:
    """Whether `r` is reflexive and symmetric."""
    return is_reflexive(r) and is_symmetric(r)


def is_equivalence(r: Any) -> bool:
    """Whether `r` is reflexive, symmetric and transitive, and so stands for exactly one dendrogram."""
    return is_similarity(r) and is_transitive(r)


def transitivity_violations(r: Any) -> pd.DataFrame:
    """Each pair ``from``, ``to`` whose ``grade`` is below the grade ``needed`` by its best detour, ``via``.

    The largest shortfall comes first. A transitive relation gives no rows.
    """
    grades = as_square(r)
    values, labels = grades.values, np.array(grades.labels, dtype=object)
    needed = max_min(values, values)
    rows, columns = np.nonzero(needed - values > ROUNDING)
    detours = [np.minimum(values[i], values[:, j]).argmax() for i, j in zip(rows, columns, strict=True)]
    table = pd.DataFrame(
        {
            "from": labels[rows],
            "via": labels[detours],
            "to": labels[columns],
            "grade": values[rows, columns],
            "needed": needed[rows, columns],
        }
    )
    return table.iloc[np.argsort((values - needed)[rows, columns], kind="stable")].reset_index(drop=True)
