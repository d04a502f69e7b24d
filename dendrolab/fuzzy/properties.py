"""Tests of a fuzzy relation's properties. Grades within 1e-12 count as equal."""

from typing import Any

import numpy as np
import pandas as pd

from .grades import ROUNDING, aligned, as_grades, as_square, symmetrized
from .operations import composed, tnorm_of
from .prim import spanning_closure


def is_subset(p: Any, q: Any) -> bool:
    """Test whether `q` contains `p`.

    Parameters
    ----------
    p, q : fuzzy set or relation
        Of the same things.

    Returns
    -------
    bool
        Whether no grade of `p` is above that of `q`.

    Examples
    --------
    >>> dl.fuzzy.is_subset([0.2, 0.5], [0.3, 0.5])
    True
    """
    inner, outer = aligned([as_grades(p, "p"), as_grades(q, "q")])[1]
    return bool((inner <= outer + ROUNDING).all())


def is_reflexive(r: Any) -> bool:
    """Test whether everything is fully related to itself.

    Parameters
    ----------
    r : relation
        Of a set with itself.

    Returns
    -------
    bool
        Whether the diagonal is 1.

    Examples
    --------
    >>> dl.fuzzy.is_reflexive([[1, 0.3], [0.6, 1]])
    True
    """
    return bool(np.diagonal(as_square(r).values).min() >= 1 - ROUNDING)


def is_antireflexive(r: Any) -> bool:
    """Test whether nothing is related to itself.

    Parameters
    ----------
    r : relation
        Of a set with itself.

    Returns
    -------
    bool
        Whether the diagonal is 0.

    Examples
    --------
    >>> dl.fuzzy.is_antireflexive([[0, 0.3], [0.6, 0]])
    True
    """
    return bool(np.diagonal(as_square(r).values).max() <= ROUNDING)


def is_symmetric(r: Any) -> bool:
    """Test whether each grade is the same both ways.

    Parameters
    ----------
    r : relation
        Of a set with itself.

    Returns
    -------
    bool
        Whether ``r[i, j] == r[j, i]`` for all i and j.

    Examples
    --------
    >>> dl.fuzzy.is_symmetric([[1, 0.3], [0.6, 1]])
    False
    """
    return symmetrized(as_square(r).values) is not None


def is_transitive(r: Any, *, tnorm: str = "min") -> bool:
    """Test whether no detour is stronger than the direct way.

    Parameters
    ----------
    r : relation
        Of a set with itself.
    tnorm : {"min", "product", "lukasiewicz"}
        As for `compose`.

    Returns
    -------
    bool
        Whether ``r[i, j] >= T(r[i, k], r[k, j])`` for all i, j and k.

    Examples
    --------
    >>> r = [[1, 0.8, 0.4], [0.8, 1, 0.5], [0.4, 0.5, 1]]
    >>> dl.fuzzy.is_transitive(r), dl.fuzzy.is_transitive(r, tnorm="product")
    (False, True)
    """
    values = as_square(r).values
    even = symmetrized(values) if tnorm == "min" else None
    needed = composed(values, values, tnorm) if even is None else spanning_closure(even)
    return bool((needed - values).max() <= ROUNDING)


def is_similarity(r: Any) -> bool:
    """Test whether a relation is a similarity relation.

    Parameters
    ----------
    r : relation
        Of a set with itself.

    Returns
    -------
    bool
        Whether `r` is reflexive and symmetric.

    Examples
    --------
    >>> dl.fuzzy.is_similarity([[1, 0.8, 0.4], [0.8, 1, 0.5], [0.4, 0.5, 1]])
    True
    """
    return is_reflexive(r) and is_symmetric(r)


def is_equivalence(r: Any) -> bool:
    """Test whether a relation stands for exactly one dendrogram.

    Parameters
    ----------
    r : relation
        Of a set with itself.

    Returns
    -------
    bool
        Whether `r` is reflexive, symmetric and min-transitive.

    Examples
    --------
    >>> dl.fuzzy.is_equivalence([[1, 0.8, 0.4], [0.8, 1, 0.5], [0.4, 0.5, 1]])
    False
    """
    return is_similarity(r) and is_transitive(r)


def transitivity_violations(r: Any, *, tnorm: str = "min") -> pd.DataFrame:
    """List the pairs that a detour would raise, with the largest shortfall first.

    Parameters
    ----------
    r : relation
        Of a set with itself.
    tnorm : {"min", "product", "lukasiewicz"}
        As for `compose`.

    Returns
    -------
    pandas.DataFrame
        Each pair ``from``, ``to`` whose ``grade`` is below the grade ``needed`` by its best detour, ``via``.
        A transitive relation gives no rows.

    Examples
    --------
    >>> dl.fuzzy.transitivity_violations([[1, 0.8, 0.4], [0.8, 1, 0.5], [0.4, 0.5, 1]]).iloc[0].tolist()[:3]
    ['0', '1', '2']
    """
    grades = as_square(r)
    values, labels = grades.values, np.array(grades.labels, dtype=object)
    needed, both = composed(values, values, tnorm), tnorm_of(tnorm)
    rows, columns = np.nonzero(needed - values > ROUNDING)
    detours = [both(values[i], values[:, j]).argmax() for i, j in zip(rows, columns, strict=True)]
    table = pd.DataFrame({"from": labels[rows], "via": labels[detours], "to": labels[columns]})
    table["grade"], table["needed"] = values[rows, columns], needed[rows, columns]
    return table.iloc[np.argsort((values - needed)[rows, columns], kind="stable")].reset_index(drop=True)
