"""One level for each pair of leaves, from the trees that hold both."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import squareform

from .. import limits
from ..arrays import Floats, Ints, inverse
from ..descriptors.matrices import Description, description
from ..errors import counted, warn
from ..jobs import progress_bar, run_tasks
from ..tree import Dendrogram
from .aggregators import How, aggregated_levels
from .assembly import label_order

_GRADES_PER_TASK = 2_000_000
# A few pairs in a thousand escape even a sound ensemble, and hardly move its tree.
_MOST_UNHELD = 0.01


@dataclass(frozen=True)
class Levels:
    """A level from 0 to 1 for each pair of `labels`.

    `pairs` is condensed as SciPy's ``pdist`` is, with the leaves in `label_order`, so that ties are broken
    alike whichever tree came first.
    """

    labels: tuple[str, ...]
    pairs: Floats

    @classmethod
    def of_matrix(cls, labels: tuple[str, ...], matrix: Floats) -> Self:
        """From a symmetric matrix in the order of `labels`."""
        by_label = label_order(labels)
        return cls(labels, squareform(matrix[np.ix_(by_label, by_label)], checks=False))

    def matrix(self) -> Floats:
        """The square matrix in the order of `labels`."""
        ranks = inverse(label_order(self.labels))
        return squareform(self.pairs)[np.ix_(ranks, ranks)]


def mean_levels(trees: Sequence[Dendrogram], weights: Floats, descriptor: str, progress: bool) -> Levels:
    """The weighted mean of the scaled descriptors of trees that have the same leaf ids, a tree at a time."""
    n = trees[0].n_leaves
    _check_size(n)
    total = np.zeros((n, n))
    for tree, share in zip(progress_bar(trees, "Averaging", progress), weights / weights.sum(), strict=True):
        total += share * description(tree, descriptor).scaled().matrix()
    return Levels.of_matrix(trees[0].labels, total)


def pooled_levels(
    trees: Sequence[Dendrogram],
    labels: tuple[str, ...],
    weights: Floats,
    descriptor: str,
    how: How,
    workers: int | None = None,
    progress: bool = True,
) -> Levels:
    """Aggregate the scaled descriptors a leaf at a time, so that no tree's matrix is ever held."""
    n = len(labels)
    _check_size(n)
    ranks = {label: rank for rank, label in enumerate(sorted(labels))}
    described = [description(tree, descriptor).scaled() for tree in trees]
    leaf_ids = np.full((len(trees), n), -1)
    for own, tree in zip(leaf_ids, trees, strict=True):
        own[[ranks[label] for label in tree.labels]] = np.arange(tree.n_leaves)
    size = max(1, _GRADES_PER_TASK // leaf_ids.size)
    batches = [range(n)[first : first + size] for first in range(0, n, size)]
    tasks = [(described, leaf_ids, weights, how, batch) for batch in batches]
    pairs = np.concatenate(run_tasks(_rows, tasks, "Aggregating", workers, progress))
    return Levels(labels, _completed(pairs))


def _check_size(n: int) -> None:
    limits.check_square(n, "This method", "Use MATCH or majority rule, which need no matrix")


def _rows(described: list[Description], leaf_ids: Ints, weights: Floats, how: How, ranks: range) -> Floats:
    """The levels of each of these leaves with all later ones. A tree that lacks a leaf has the id -1."""
    rows = []
    for rank in ranks:
        later = leaf_ids[:, rank + 1 :]
        levels = np.full(later.shape, np.nan)
        for number in np.flatnonzero(leaf_ids[:, rank] >= 0).tolist():
            levels[number] = described[number].row(leaf_ids[number, rank])[later[number]]
        levels[later < 0] = np.nan
        rows.append(aggregated_levels(levels.T, weights, how))
    return np.concatenate(rows)


def _completed(pairs: Floats) -> Floats:
    """Give each pair that no tree holds the level of its best chain of held pairs, or 1 without a chain."""
    unheld = np.isnan(pairs)
    if unheld.any():
        pairs[unheld] = 1
        pairs[unheld] = cophenet(linkage(pairs, "single"))[unheld]
        if unheld.mean() > _MOST_UNHELD:
            warn(
                f"No tree holds both leaves of {unheld.sum():,} of the {counted(len(pairs), 'pair')}. "
                "Each got the grade of its strongest chain of other pairs, or 0 without one.",
                code="unheld_pairs",
                remedy="More trees would leave fewer to this rule.",
            )
    return pairs
