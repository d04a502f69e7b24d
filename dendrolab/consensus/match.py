"""MATCH by a spanning tree, and the reasons for its merges."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Floats, Ints, inverse
from ..descriptors.clusters import common_ancestors, is_merge
from ..descriptors.matrices import scaled_levels
from ..labels import look_up
from ..matching import aligned_trees
from ..tree import Dendrogram, Trees, folds
from .assembly import label_order, single_linkage
from .leaf_sets import all_labels
from .support import merge_table


class Match:
    """The MATCH consensus in O(mn log mn) time and O(mn) memory.

    The trees' leaves may differ, but only trees with the same leaf ids have their merges explained.
    """

    def __init__(self, trees: Mapping[str, Dendrogram], descriptor: str) -> None:
        self.trees, labels = trees, all_labels(trees.values())
        self.levels = {name: _closed_levels(tree, descriptor) for name, tree in trees.items()}
        n, ids = len(labels), {label: leaf for leaf, label in enumerate(labels)}
        # A path at the level 1 joins the leaves that no tree connects.
        edges = [(np.arange(n - 1), np.arange(1, n), np.ones(n - 1))]
        for name, tree in trees.items():
            order = tree.order if tree.labels == labels else np.array([ids[label] for label in tree.leaves])
            edges.append((order[:-1], order[1:], self.levels[name][tree.gap_nodes]))
        self.consensus = single_linkage(labels, *map(np.concatenate, zip(*edges, strict=True)))

    def caused_by(self, name: str) -> Ints:
        """The merges of the consensus at whose very level this tree joins two of their children."""
        tree = self.trees[name]
        merges = common_ancestors(self.consensus, tree.order[:-1], tree.order[1:])
        return np.unique(merges[self.consensus.heights[merges] == self.levels[name][tree.gap_nodes]])

    def shortest_chain(self, start: int, end: int, level: float) -> list[int]:
        """The fewest leaves from `start` to `end` such that some tree joins each to the next by `level`."""
        by_label = label_order(self.consensus.labels)
        ranks, n = inverse(by_label), len(by_label)
        clusters = []
        for number, (name, tree) in enumerate(self.trees.items(), 1):
            runs = np.append(0, np.cumsum(self.levels[name][tree.gap_nodes] > level))
            clusters.append(number * n + pd.factorize(runs[tree.positions[by_label]])[0])
        members, size = np.tile(np.arange(n), len(clusters)), n * (len(clusters) + 1)
        graph = coo_array((np.ones(len(members)), (members, np.concatenate(clusters))), shape=(size, size))
        towards_end = breadth_first_order(graph.tocsr(), ranks[end], directed=False)[1]
        chain = [ranks[start]]
        while chain[-1] != ranks[end]:
            chain.append(towards_end[towards_end[chain[-1]]])
        return by_label[chain].tolist()


def _closed_levels(tree: Dendrogram, descriptor: str) -> Floats:
    """Each merge's level. One that stands above an ancestor is lowered, as the closure would lower it."""
    levels = scaled_levels(tree, descriptor).at_node
    return folds.path_minima(tree.parents, np.where(is_merge(tree), levels, np.inf))


def match_table(trees: Trees, *, descriptor: str = "cophenetic") -> pd.DataFrame:
    """List the merges of the MATCH consensus, with the trees that caused each.

    A tree causes a merge if it joins two of the merged clusters at that very level, so that no other tree
    joins them lower. Several trees are listed where they tie.

    Parameters
    ----------
    trees : list or dict of trees
        With the same leaves.
    descriptor : {"cophenetic", "partition_membership"}
        As for `combine`.

    Returns
    -------
    pandas.DataFrame
        The `merge_table` of the consensus, and the column ``caused_by``.

    Examples
    --------
    >>> dl.consensus.match_table(dl.datasets.lithofacies())["caused_by"].iloc[0]
    'geologist'
    """
    match = Match(aligned_trees(trees), descriptor)
    causes: dict[int, list[str]] = {node: [] for node in match.consensus.interior}
    for name in match.trees:
        for node in match.caused_by(name).tolist():
            causes[node].append(name)
    table = merge_table(match.consensus, match.trees)
    return table.assign(caused_by=[", ".join(causes[node]) for node in table.index])


def match_chain(
    trees: Trees, first: object, second: object, *, descriptor: str = "cophenetic"
) -> pd.DataFrame:
    """Find why MATCH joins two leaves where it does: a shortest chain of merges from one to the other.

    Parameters
    ----------
    trees : list or dict of trees
        With the same leaves.
    first, second : label
        The two leaves. A leaf and itself give no rows.
    descriptor : {"cophenetic", "partition_membership"}
        As for `combine`.

    Returns
    -------
    pandas.DataFrame
        A row for each step ``from`` one leaf ``to`` the next, with the ``tree`` that joins them lowest, that
        tree's ``node`` and its scaled ``level``. The highest level is the pair's level in the consensus, and
        ``decisive`` marks the steps that reach it.

    Examples
    --------
    >>> trees = [dl.Dendrogram.from_newick(text) for text in ("((a,b),c);", "(a,(b,c));")]
    >>> dl.consensus.match_chain(trees, "a", "c")[["to", "tree"]].to_numpy().tolist()
    [['b', 'tree 1'], ['c', 'tree 2']]
    """
    match = Match(aligned_trees(trees), descriptor)
    consensus, names = match.consensus, list(match.trees)
    start, end = look_up((first, second), consensus.leaf_ids, "The pair", "each tree").tolist()
    level = consensus.heights[consensus.common_ancestor((first, second))]
    chain = np.array(match.shortest_chain(start, end, level))
    nodes = [common_ancestors(tree, chain[:-1], chain[1:]) for tree in match.trees.values()]
    levels = np.array([match.levels[name][joins] for name, joins in zip(names, nodes, strict=True)])
    labels, lowest = [consensus.labels[leaf] for leaf in chain], levels.argmin(axis=0).tolist()
    return pd.DataFrame(
        {
            "from": labels[:-1],
            "to": labels[1:],
            "tree": [names[number] for number in lowest],
            "node": np.array([nodes[number][step] for step, number in enumerate(lowest)], dtype=np.int64),
            "level": levels.min(axis=0),
            "decisive": levels.min(axis=0) == level,
        },
        index=pd.RangeIndex(1, len(chain), name="step"),
    )
