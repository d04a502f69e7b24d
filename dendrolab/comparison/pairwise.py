"""Comparing trees that lack different leaves: each pair on the leaves that it shares."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from ..arrays import Bools, Ints
from ..errors import InputError
from ..tree import Dendrogram, Trees, as_trees
from .record import Measure, Summary


def leaves_held(trees: Iterable[Dendrogram]) -> tuple[list[Ints], Bools]:
    """Number the labels of all the trees. Gives each tree's numbers, and for each tree which it has."""
    numbers: dict[str, int] = {}
    ids = [np.array([numbers.setdefault(label, len(numbers)) for label in tree.labels]) for tree in trees]
    return ids, np.array([np.bincount(own, minlength=len(numbers)) for own in ids], dtype=bool)


@dataclass
class Patchy(Summary):
    """One tree with its part of `leaves_held`, to be pruned afresh for each other tree."""

    tree: Dendrogram
    leaf_ids: Ints
    has: Bools
    measure: Measure
    k: int | None
    rooted: bool

    def against(self, other: "Patchy", partners: Ints | None = None) -> float:
        """The measure on the shared leaves; NaN if they are too few for it to tell two trees apart."""
        is_shared = other.has[self.leaf_ids]
        if is_shared.sum() < fewest_leaves(self.measure, self.k, self.rooted):
            return np.nan
        if self.measure.on_shared:
            return self.measure.on_shared(self, other)
        labels = [self.tree.labels[leaf] for leaf in np.flatnonzero(is_shared).tolist()]
        mine, theirs = self.tree.prune(labels), other.tree.prune(labels).renumber(labels)
        try:
            first, second = (self.measure.summary(tree, self.k, self.rooted) for tree in (mine, theirs))
        except InputError:  # a polytomy skips this k
            return np.nan
        return first.against(second)


def fewest_leaves(measure: Measure, k: int | None, rooted: bool) -> int:
    """With fewer leaves than this, the measure is undefined or the same for all trees."""
    is_unrooted_shape = measure.reads == "shape" and (not rooted or measure.root == "ignored")
    return max(4 if is_unrooted_shape else 3, (k or 0) + 1)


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
    has = leaves_held(named.values())[1].astype(np.float64)
    return pd.DataFrame((has @ has.T).astype(np.int64), list(named), list(named))


class Counts(dict[str, dict[str, int]]):
    """A table's ``attrs`` entry. pandas copies those deeply at every step, and cannot compare DataFrames."""

    def __deepcopy__(self, memo: Any) -> Self:
        return self
