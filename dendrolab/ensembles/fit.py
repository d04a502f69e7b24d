"""How well a tree's heights stand for the distances in its table."""

from itertools import chain
from typing import Any

import numpy as np

from ..errors import InputError
from ..tree import TreeLike, as_tree
from ..tree.alarms import warn_of_heights
from .distances import recipe_of, rows_of, sample_of


def cophenetic_correlation(
    tree: TreeLike, table: Any, *, metric: str | None = None, standardize: bool | None = None
) -> float:
    """The correlation, over all pairs of rows, between their distance and the height at which they join.

    It tells how faithful a linkage is to the distances, and not whether its clusters are of any use.

    Parameters
    ----------
    tree : tree
    table : DataFrame or 2-D array
        Past 20,000 rows, the pairs are those of a sample of rows with all the others, with a warning.
    metric, standardize : optional
        As for `choose_k`; by default the tree's own.

    Returns
    -------
    float

    Examples
    --------
    >>> iris = dl.datasets.iris16()
    >>> round(dl.cophenetic_correlation(dl.cluster(iris, "average"), iris), 2)
    0.87
    """
    tree = as_tree(tree)
    warn_of_heights({"tree": tree}, "the cophenetic correlation")
    rows, places = rows_of(tree, table, recipe_of(tree), metric=metric, standardize=standardize)
    places, gaps = places[tree.order], tree.gap_nodes
    sample, moments, centre = sample_of(len(places), "the cophenetic correlation"), np.zeros((3, 3)), None
    for at, own in zip(sample, chain.from_iterable(rows.between(places[sample], places)), strict=True):
        joins = np.append(np.maximum.accumulate(gaps[:at][::-1])[::-1], np.maximum.accumulate(gaps[at:]))
        pairs = np.stack((np.delete(own, at), tree.heights[joins], np.ones(len(joins))))
        centre = pairs[:2, :1].copy() if centre is None else centre  # so that no digits cancel
        pairs[:2] -= centre
        moments += pairs @ pairs.T
    scatter = moments[:2, :2] - np.outer(moments[2, :2], moments[2, :2]) / max(moments[2, 2], 1)
    if not (scatter.diagonal() > 0).all():
        raise InputError("All pairs have the same distance or the same height, so there is no correlation.")
    return float(scatter[0, 1] / np.sqrt(scatter.diagonal()).prod())
