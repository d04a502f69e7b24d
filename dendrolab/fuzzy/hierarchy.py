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
    """Turn a tree into a relation: one minus its descriptor, scaled to [0, 1] by its largest value.

    Parameters
    ----------
    tree : tree
        A Dendrogram or a linkage matrix.
    descriptor : {"cophenetic", "partition_membership"}
        See `dendrolab.describe`.

    Returns
    -------
    pandas.DataFrame
        An equivalence relation, unless the tree has an inversion.

    Examples
    --------
    >>> dl.fuzzy.similarity(dl.Dendrogram.from_newick("((a:1,b:1):3,c:4);")).loc["a"].tolist()
    [1.0, 0.75, 0.0]
    """
    tree = as_tree(tree)
    labels = list(tree.labels)
    return pd.DataFrame(1 - scaled_levels(tree, descriptor).matrix(), labels, labels)


def as_relation(given: Any, descriptor: str = "cophenetic") -> Any:
    """A tree's `similarity`, and anything else as it is."""
    return similarity(given, descriptor) if isinstance(given, Dendrogram) else given


def partition_tree(r: Any) -> Dendrogram:
    """Turn an equivalence relation into its dendrogram.

    Parameters
    ----------
    r : relation
        Reflexive, symmetric and min-transitive.

    Returns
    -------
    Dendrogram
        Two leaves merge at one minus their grade.

    Examples
    --------
    >>> dl.fuzzy.partition_tree([[1, 0.8, 0.5], [0.8, 1, 0.5], [0.5, 0.5, 1]]).heights[3:]
    array([0.2, 0.5])
    """
    grades = _as_equivalence(r)
    pairs = squareform(1 - grades.values, checks=False)
    rows = linkage(pairs, "single") if len(pairs) else np.empty((0, 4))
    return tree_of_linkage(grades.labels, rows[:, :2].astype(np.int64), rows[:, 2], ROUNDING)


def partition(r: Any, a: float) -> pd.Series:
    """Find the classes of an equivalence relation's alpha-cut.

    Parameters
    ----------
    r : relation
        Reflexive, symmetric and min-transitive.
    a : float
        The level alpha, from 0 to 1.

    Returns
    -------
    pandas.Series
        Each label's class, numbered from 1.

    Examples
    --------
    >>> dl.fuzzy.partition([[1, 0.8, 0.5], [0.8, 1, 0.5], [0.5, 0.5, 1]], 0.7).tolist()
    [1, 1, 2]
    """
    tree = partition_tree(r)
    return tree.cut(height=1 - check_number(a, "a", 0, 1) + ROUNDING, like=tree.labels)


def partitions(r: Any) -> pd.DataFrame:
    """List every different `partition` of an equivalence relation.

    Parameters
    ----------
    r : relation
        Reflexive, symmetric and min-transitive.

    Returns
    -------
    pandas.DataFrame
        A row for each ``alpha``, from 1 down, and a column for each label.

    Examples
    --------
    >>> dl.fuzzy.partitions([[1, 0.8, 0.5], [0.8, 1, 0.5], [0.5, 0.5, 1]]).index.tolist()
    [1.0, 0.8, 0.5]
    """
    tree = partition_tree(r)
    heights = np.unique(tree.heights)
    heights = heights[np.diff(heights, prepend=-1) > ROUNDING]
    cuts = [tree.cut(height=height + ROUNDING, like=tree.labels) for height in heights]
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
                f"way of {via!r}. Take fuzzy.closure(r) first: only the minimum gives a tree."
            )
    return grades
