"""Comparing trees that lack different leaves: each pair on the leaves that it shares."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..tree import Dendrogram, Trees, as_trees
from .record import Measure, Summary


class Patchy(Summary):
    """One tree, to be pruned afresh for each other. `numbers` numbers the labels of all the trees."""

    def __init__(
        self, tree: Dendrogram, numbers: Mapping[str, int], measure: Measure, k: int | None, rooted: bool
    ) -> None:
        self.tree, self.measure, self.k, self.rooted = tree, measure, k, rooted
        self.leaf_ids = np.array([numbers[label] for label in tree.labels])
        self.has = np.zeros(len(numbers), dtype=bool)
        self.has[self.leaf_ids] = True

    def against(self, other: "Patchy", partners: Ints | None = None) -> float:
        """The measure on the shared leaves; NaN if they are too few for it to tell two trees apart."""
        is_shared = other.has[self.leaf_ids]
        if is_shared.sum() < fewest_leaves(self.measure, self.k, self.rooted):
            return np.nan
        if self.measure.on_shared:
            return self.measure.on_shared(self, other)
        labels = [self.tree.labels[leaf] for leaf in np.flatnonzero(is_shared).tolist()]
        mine, theirs = self.tree.prune(labels), other.tree.prune(labels).renumber(labels)
        if self.k is not None and not (_allows(mine, self.k) and _allows(theirs, self.k)):
            return np.nan
        first, second = (self.measure.summary(tree, self.k, self.rooted) for tree in (mine, theirs))
        return first.against(second)

    def ids_shared_with(self, other: "Patchy") -> Ints:
        """Each leaf's number, or -1 if the other lacks it."""
        return np.where(other.has[self.leaf_ids], self.leaf_ids, -1)


def _allows(tree: Dendrogram, k: int) -> bool:
    return k == 1 or k - 1 in np.cumsum(tree.child_counts[tree.merge_order[::-1] - tree.n_leaves] - 1)


def fewest_leaves(measure: Measure, k: int | None, rooted: bool) -> int:
    """With fewer leaves than this, the measure is undefined or the same for all trees."""
    is_unrooted_shape = measure.reads == "shape" and (not rooted or measure.root == "ignored")
    return max(4 if is_unrooted_shape else 3, (k or 0) + 1)


def label_numbers(trees: Mapping[str, Dendrogram]) -> dict[str, int]:
    """A number for each label of any of the trees."""
    labels = dict.fromkeys(label for tree in trees.values() for label in tree.labels)
    return {label: number for number, label in enumerate(labels)}


def shared_leaves(trees: Trees) -> pd.DataFrame:
    """How many leaves each two trees share.

    Parameters
    ----------
    trees : list or dict of trees

    Returns
    -------
    DataFrame
        Square, with each tree's own number of leaves on the diagonal.

    Examples
    --------
    >>> trees = [dl.Dendrogram.from_newick(text) for text in ("((a,b),c);", "((a,b),(d,e));")]
    >>> dl.comparison.shared_leaves(trees).to_numpy().tolist()
    [[3, 2], [2, 4]]
    """
    named = as_trees(trees)
    numbers = label_numbers(named)
    has = np.zeros((len(named), len(numbers)))
    for row, tree in zip(has, named.values(), strict=True):
        row[[numbers[label] for label in tree.labels]] = 1
    return pd.DataFrame((has @ has.T).astype(np.int64), list(named), list(named))


class Counts(dict[str, dict[str, int]]):
    """A table's ``attrs`` entry. pandas copies those deeply at every step, and cannot compare DataFrames."""

    def __deepcopy__(self, memo: Any) -> Self:
        return self
