"""`compare`: every measure between every two of several trees."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..descriptors.clusters import cluster_keys, merge_nodes
from ..errors import InputError, check_choice, listed, warn
from ..jobs import run_tasks
from ..matching import aligned_trees
from ..tree import Dendrogram, Trees
from .correlation import Standardized, correlated_values
from .cuts import Cut

MEASURE_TITLES = {
    "cophenetic": "Cophenetic correlation",
    "bakers_gamma": "Baker's gamma",
    "robinson_foulds": "Robinson-Foulds distance",
    "fowlkes_mallows": "Fowlkes-Mallows index",
    "kinship": "Kinship correlation",
}
MEASURES = tuple(MEASURE_TITLES)

_MOST_TASKS = 64


class Summary(Protocol):
    """What a measure needs to know of one tree."""

    def against(self, other: Any, partners: Ints | None = None) -> float:
        """The measure, with this tree's leaf ``i`` taken for the other's ``partners[i]``."""


class ClusterSet:
    """A tree's clusters, but for single leaves and the whole."""

    def __init__(self, tree: Dendrogram) -> None:
        self.tree, self.nodes = tree, merge_nodes(tree)[:-1]
        self.keys = set(cluster_keys(tree, self.nodes).tolist())

    def against(self, other: "ClusterSet", partners: Ints | None = None) -> float:
        """The number of clusters in just one of the two."""
        keys = self.keys if partners is None else set(cluster_keys(self.tree, self.nodes, partners).tolist())
        return len(keys) + len(other.keys) - 2 * len(keys & other.keys)


def compare(
    trees: Trees,
    measure: str = "cophenetic",
    *,
    k: int | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """A square table of how alike the trees are, whatever their rotation. No large matrix is made.

    - ``cophenetic``: Pearson's correlation, over all pairs of leaves, of the heights at which they merge.
    - ``bakers_gamma``: Spearman's correlation of the cuts at which they part.
    - ``kinship``: Pearson's correlation of the number of edges between them.
    - ``robinson_foulds``: the number of rooted clusters that only one of two trees has. 0 is the same.
    - ``fowlkes_mallows``: with both cut into `k` clusters, the pairs together in both over the geometric
      mean of the pairs together in each.

    A correlation is undefined for a tree that treats all pairs alike, as one of two leaves does. Its row
    and column are NaN, and a warning names it.
    """
    named = aligned_trees(trees)
    summaries = summarize(named, measure, k)
    if undefined := undefined_for(summaries):
        warn(
            f"{why_undefined(measure, undefined)} Those entries are NaN; 'robinson_foulds' is always defined."
        )
    every, m = list(summaries.values()), len(named)
    # Dealing the rows out in turn gives each task a like share of the triangle.
    shares = [range(first, m, _MOST_TASKS) for first in range(min(m, _MOST_TASKS))]
    done = run_tasks(_rows, [(every, rows) for rows in shares], "Comparing", workers, progress)
    values = np.empty((m, m))
    for rows, results in zip(shares, done, strict=True):
        for row, result in zip(rows, results, strict=True):
            values[row, :row] = values[:row, row] = result
    is_distance = measure == "robinson_foulds"
    np.fill_diagonal(values, [np.nan if name in undefined else float(not is_distance) for name in named])
    table = pd.DataFrame(values.astype(np.int64) if is_distance else values, list(named), list(named))
    table.attrs["measure"] = measure
    return table


def _rows(summaries: Sequence[Summary], rows: range) -> list[Floats]:
    return [np.array([summaries[row].against(other) for other in summaries[:row]]) for row in rows]


def summarize(trees: Mapping[str, Dendrogram], measure: str, k: int | None = None) -> dict[str, Summary]:
    """Prepare trees that have the same leaf ids for one measure."""
    if check_choice(measure, MEASURES, "measure") == "fowlkes_mallows":
        if k is None:
            raise InputError(
                "measure='fowlkes_mallows' needs k=, the number of clusters. For every k, use "
                "comparison.fowlkes_mallows_curve(left, right)."
            )
        return {name: Cut(tree, k, name) for name, tree in trees.items()}
    if k is not None:
        raise InputError(f"k={k!r} belongs to measure='fowlkes_mallows', not {measure!r}. Leave it out.")
    return {name: summary(tree, measure) for name, tree in trees.items()}


def summary(tree: Dendrogram, measure: str) -> Summary:
    """Prepare one tree for a measure that needs no cut."""
    return (
        ClusterSet(tree) if measure == "robinson_foulds" else Standardized(correlated_values(tree, measure))
    )


def undefined_for(summaries: Mapping[str, Summary]) -> list[str]:
    """The trees with which nothing can be correlated."""
    return [name for name, own in summaries.items() if isinstance(own, Standardized) and own.is_constant]


def why_undefined(measure: str, names: Sequence[str]) -> str:
    """The reason, as a sentence."""
    return (
        f"{MEASURE_TITLES[measure]} is undefined for {listed(names)}, in which all pairs of leaves are "
        "equally far apart (fewer than three leaves, or all merges at one level)."
    )
