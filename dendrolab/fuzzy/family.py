"""Aggregating relations, and the two ways to make the result transitive besides its closure."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..consensus.aggregators import How, aggregated, checked_how, warn_of_idle_weights
from ..consensus.assembly import label_order
from ..consensus.leaf_sets import all_labels, check_unequal_leaves, checked_leaf_rule, leaves_differ
from ..consensus.pooling import Levels, pooled_levels
from ..consensus.recovery import recovered
from ..consensus.weights import Weights, checked_weights
from ..descriptors.matrices import LEVEL_DESCRIPTORS, description
from ..errors import InputError, Option, check_choice, check_integer, warn
from ..tree import Dendrogram, as_trees
from ..tree.alarms import warn_of_length_gaps, warn_of_roots
from .grades import ROUNDING, aligned, as_grades, as_square, named_relations, symmetrized
from .hierarchy import as_relation
from .properties import is_similarity

_GRADES_AT_ONCE = 1_000_000
# The opening of a relation that is not symmetric takes O(n^4) time: some seconds for so many objects.
_MOST_UNEVEN = 200


def aggregate(
    relations: Iterable[Any] | Mapping[Any, Any],
    how: How = "max",
    weights: Weights = None,
    *,
    descriptor: str = "cophenetic",
    leaves: str | None = None,
) -> Any:
    """Make one relation from several, grade by grade.

    The power mean of the grades ``s`` with the weights ``w`` is ``(sum(w * s**p) / sum(w)) ** (1 / p)``. It
    rises with ``p``, from the minimum through the harmonic (-1), geometric (0) and arithmetic (1) means to
    the maximum. For ``p <= 0``, one grade of 0 makes it 0.

    Parameters
    ----------
    relations : list or dict
        Relations, fuzzy sets or trees.
    how : {"max", "mean", "min", "median"} or float
        The aggregator, or the power ``p``.
    weights : list or dict of float, optional
        How much each counts. The maximum and the minimum heed only a weight of 0, which leaves one out.
    descriptor, leaves : str
        For a list of trees, as for `dendrolab.combine`.

    Returns
    -------
    relation
        Seldom transitive: see `closure`, `opening` and `approximation`.

    Examples
    --------
    >>> [dl.fuzzy.aggregate([[0.2], [0.8]], how).round(2).item() for how in ("min", 0, "mean", 4, "max")]
    [0.2, 0.4, 0.5, 0.67, 0.8]
    """
    named = named_relations(relations, "relations")
    power, leaves = checked_how(how), checked_leaf_rule(leaves)
    are_trees = all(isinstance(given, Dendrogram) for given in named.values())
    if are_trees and not isinstance(relations, Mapping):
        named = as_trees(named.values())
    counts = checked_weights(weights, named, "tree" if are_trees else "relation")
    warn_of_idle_weights(power, counts)
    if are_trees:
        if leaves_differ(named):
            check_unequal_leaves(named, leaves, "aggregate")
        warn_of_roots(named, "the aggregate")
        if descriptor in LEVEL_DESCRIPTORS:
            warn_of_length_gaps(named, "the aggregate")
        labels = all_labels(named.values())
        levels = pooled_levels(list(named.values()), labels, counts, descriptor, power)
        return pd.DataFrame(1 - levels.matrix(), list(labels), list(labels), copy=False)
    if descriptor != "cophenetic" and not any(isinstance(given, Dendrogram) for given in named.values()):
        warn(Option("descriptor", descriptor), " has no effect on relations.", code="ignored_option")
    checked = [as_grades(as_relation(each, descriptor), f"relation {name!r}") for name, each in named.items()]
    model, values = aligned(checked)
    result, size = np.empty(model.values.shape), max(1, _GRADES_AT_ONCE // (len(values) * values[0][0].size))
    for first in range(0, len(result), size):
        block = np.stack([each[first : first + size] for each in values], axis=-1)
        result[first : first + size].flat[:] = aggregated(block.reshape(-1, len(values)), counts, power)
    return model.like(result)


def opening(r: Any) -> Any:
    """Find a min-transitive relation within `r` of which no grade can be raised.

    There is one closure, but there may be many such openings, none of which contains the others. For a
    similarity relation this is the one that complete linkage gives, in O(n^2) time. Any other relation takes
    O(n^4) time, and may have up to 200 objects. Ties are broken by label.

    Parameters
    ----------
    r : relation
        Of a set with itself.

    Returns
    -------
    relation
        With ``opening(r) <= r <= closure(r)``.

    Examples
    --------
    >>> dl.fuzzy.opening([[1, 0.8, 0.2], [0.8, 1, 0.5], [0.2, 0.5, 1]])
    array([[1. , 0.8, 0.2],
           [0.8, 1. , 0.2],
           [0.2, 0.2, 1. ]])
    """
    grades = as_square(r)
    values = grades.values
    if np.diagonal(values).min() < 1 - ROUNDING or symmetrized(values) is None:
        order = label_order(grades.labels)
        by_label, opened = np.ix_(order, order), np.empty(values.shape)
        opened[by_label] = _greedy_opening(values[by_label])
        return grades.like(opened)
    # Only the grades' order counts, and from their ranks they come back without rounding.
    pairs = Levels.of_matrix(grades.labels, np.minimum(values, values.T)).pairs
    negated, ranks = np.unique(np.append(-pairs, -1), return_inverse=True)
    tree = recovered(Levels(grades.labels, ranks[:-1].astype(np.float64)), "opening")
    opened = -negated[description(tree, "cophenetic").matrix().astype(np.int64)]
    np.fill_diagonal(opened, np.diagonal(values))
    return grades.like(opened)


def approximation(r: Any, method: str = "average", *, seed: int = 0) -> Any:
    """Find an equivalence relation close to `r`, raising some grades and lowering others.

    Parameters
    ----------
    r : relation
        Reflexive and symmetric.
    method : {"average", "least_squares"}
        Average linkage, or the search of `dendrolab.combine`, which starts from it.
    seed : int
        For that search.

    Returns
    -------
    relation
        Reflexive, symmetric and min-transitive.

    Examples
    --------
    >>> dl.fuzzy.approximation([[1, 0.8, 0.2], [0.8, 1, 0.5], [0.2, 0.5, 1]])[2]
    array([0.35, 0.35, 1.  ])
    """
    grades = as_square(r)
    check_choice(method, ("average", "least_squares"), "method")
    if check_integer(seed, "seed") and method == "average":
        finding = Option("seed", seed), " has no effect here: only least squares searches."
        warn(*finding, code="ignored_option", remedy="Leave it out.")
    if not is_similarity(grades.values):
        raise InputError("r must be reflexive and symmetric. fuzzy.closure and fuzzy.opening take any other.")
    tree = recovered(Levels.of_matrix(grades.labels, 1 - grades.values), method, seed=seed)
    return grades.like(1 - description(tree, "cophenetic").matrix())


def _greedy_opening(values: Floats) -> Floats:
    """Raise each grade in turn, strongest first, as far as the closure stays within `values`.

    The room for a grade only shrinks as others rise, so one pass leaves none.
    """
    n = len(values)
    if n > _MOST_UNEVEN:
        raise InputError(
            f"r is not both reflexive and symmetric, so its opening is limited to {_MOST_UNEVEN} objects, "
            f"not {n:,}. If it is meant to be, set its diagonal to 1 and take fuzzy.intersection(r, r.T)."
        )
    opened = np.zeros((n, n))
    for first, second in zip(*np.divmod(np.argsort(-values, axis=None, kind="stable"), n), strict=True):
        if opened[first, second] < values[first, second]:
            to_first, from_second = opened[:, first].copy(), opened[second].copy()
            to_first[first] = from_second[second] = 1
            chains = np.minimum.outer(to_first, from_second)
            room = values[chains > values].min(initial=1)
            np.maximum(opened, np.minimum(chains, room), out=opened)
    return opened
