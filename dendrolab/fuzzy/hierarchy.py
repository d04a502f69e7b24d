"""The one-to-one tie between dendrograms and fuzzy equivalence relations."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from ..consensus.assembly import tree_of_linkage
from ..descriptors import is_ultrametric
from ..descriptors.matrices import scaled_levels
from ..errors import InputError, check_number
from ..tree import Dendrogram, TreeLike, as_tree
from .grades import ROUNDING, Grades, as_square
from .properties import is_reflexive, is_symmetric, transitivity_violations


def similarity(tree: TreeLike, descriptor: str = "cophenetic") -> pd.DataFrame:
    """One minus the tree's descriptor, scaled to [0, 1] by its largest value.

    `descriptor` is ``"cophenetic"`` or ``"partition_membership"``. The result is an equivalence relation,
    unless the tree has an inversion.
    """
    tree = as_tree(tree)
    labels = list(tree.labels)
    return pd.DataFrame(1 - scaled_levels(tree, descriptor).matrix(), labels, labels)


def partition_tree(r: Any) -> Dendrogram:
    """The dendrogram of an equivalence relation. Two leaves merge at one minus their grade."""
    grades = _as_equivalence(r)
    pairs = squareform(1 - grades.values, checks=False)
    rows = linkage(pairs, "single") if len(pairs) else np.empty((0, 4))
    return tree_of_linkage(grades.labels, rows[:, :2].astype(np.int64), rows[:, 2], ROUNDING)


def partition(r: Any, a: float) -> pd.Series:
    """The classes of an equivalence relation's alpha-cut at `a`: label -> cluster, numbered from 1."""
    return partition_tree(r).cut(height=1 - check_number(a, "a", 0, 1) + ROUNDING)


def partitions(r: Any) -> pd.DataFrame:
    """Every different `partition` of an equivalence relation: a row for each ``alpha``, from 1 down."""
    tree = partition_tree(r)
    heights = np.unique(tree.heights)
    heights = heights[np.diff(heights, prepend=-1) > ROUNDING]
    cuts = [tree.cut(height=height + ROUNDING) for height in heights]
    return pd.DataFrame(cuts, index=pd.Index((1 - heights).round(12), name="alpha"))


def _as_equivalence(r: Any) -> Grades:
    grades = as_square(r)
    for holds, property_name in ((is_reflexive, "reflexive"), (is_symmetric, "symmetric")):
        if not holds(grades.values):
            raise InputError(f"r must be an equivalence relation, but it is not {property_name}.")
    # The ultrametric test is quadratic, so the cubic search for a culprit runs only on failure.
    if not is_ultrametric(1 - grades.values, tolerance=ROUNDING):
        for first, via, last, grade, needed in transitivity_violations(r).head(1).to_numpy():
            raise InputError(
                f"r is not transitive: {first!r} and {last!r} have the grade {grade:g}, but {needed:g} by "
                f"way of {via!r}. Take fuzzy.closure(r) first."
            )
    return grades
