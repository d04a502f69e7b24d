"""`agreement_subtree`: the most leaves on which two rooted trees agree."""

from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Ints, inverse, range_maxima
from ..errors import counted
from ..tanglegram import Links, Tanglegram
from ..tree import Dendrogram, TreeLike
from .pairing import paired

_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True, repr=False)
class AgreementSubtree:
    """The result of `agreement_subtree`. Other sets of as many leaves may agree too.

    Attributes
    ----------
    kept : tuple of str
        Pruned to these leaves, the two trees have the same clades.
    removed : tuple of str
        The other leaves.

    Examples
    --------
    >>> left, right = map(dl.Dendrogram.from_newick, ["((((a,b),c),d),e);", "(((b,c),d),(e,a));"])
    >>> dl.agreement_subtree(left, right).removed
    ('a',)
    """

    kept: tuple[str, ...]
    removed: tuple[str, ...]

    def summary(self) -> str:
        """One line: on how many leaves the trees agree."""
        if not self.removed:
            return f"the trees agree on all {counted(len(self.kept), 'leaf', 'leaves')}"
        total = len(self.kept) + len(self.removed)
        return (
            f"the trees agree on at most {len(self.kept):,} of {total:,} leaves, in one of possibly many ways"
        )

    def __repr__(self) -> str:
        return f"<AgreementSubtree: {self.summary()}>"


def agreement_subtree(
    left: TreeLike | Tanglegram, right: TreeLike | None = None, *, links: Links = None
) -> AgreementSubtree:
    """Find the most leaves on which two rooted trees agree, exactly.

    The trees agree on some leaves if, pruned to them, they have the same clades. So a polytomy agrees only
    with a polytomy, unlike in `agreement_forest`. Time and memory grow as the square of the leaves.

    Parameters
    ----------
    left, right : Dendrogram or linkage matrix
        Two rooted trees of the same leaves. A `Tanglegram` may stand for both.
    links : pairs of labels or "shared", optional
        One-to-one partners, where the labels differ. The result uses the left labels, and a warning names
        the leaves that have no partner.

    Returns
    -------
    AgreementSubtree
        The labels that are `kept` and those that are `removed`, both sorted.

    Examples
    --------
    >>> subtree = dl.agreement_subtree(*dl.datasets.lithofacies().values())
    >>> len(subtree.kept), len(subtree.removed)
    (10, 10)
    """
    (one, labels), other = paired(left, right, links, "the agreement subtree")
    limits.check_square(len(labels), "The agreement subtree")
    kept = {labels[leaf] for leaf in _Table(_Side(one, labels), _Side(*other)).best_leaves()}
    return AgreementSubtree(tuple(sorted(kept)), tuple(label for label in labels if label not in kept))


class _Side:
    """A tree whose leaves are known by their rank among the partners."""

    def __init__(self, tree: Dendrogram, labels: tuple[str, ...]) -> None:
        self.tree, self.leaves = tree, np.array([tree.leaf_ids[label] for label in labels])
        self.ranks, parents = inverse(self.leaves), tree.parents.tolist()
        # Children in order of their first label, so that rotation sways no tie.
        self.children: list[list[int]] = [[] for _ in parents]
        for node in self.leaves.tolist():
            while (parent := parents[node]) >= 0:
                self.children[parent].append(node)
                if len(self.children[parent]) > 1:
                    break
                node = parent
        self.first_children = tree.child_ids[tree.child_offsets[:-1]]
        self.second_children = tree.child_ids[tree.child_offsets[:-1] + 1]


class _Table:
    """The most agreeing leaves under each node of one tree (a row) and each of the other (a column).

    They lie under one child of either node, or else the two nodes' children are matched in pairs.
    """

    def __init__(self, one: _Side, other: _Side) -> None:
        # Rows of one level owe nothing to each other, and are filled at once. So the lower tree gives them.
        self.rows, self.columns = sorted((one, other), key=lambda side: side.tree.levels[-1])
        self.n, tree = len(one.leaves), self.columns.tree
        self.counts = np.empty((self.rows.tree.n_nodes, tree.n_nodes), np.min_scalar_type(-2 * self.n))
        starts, levels = tree.starts[self.n :], self.rows.tree.levels
        self.gaps = starts, starts + tree.sizes[self.n :] - 1  # those of each interior node
        size = max(1, _CELLS_AT_ONCE // tree.n_nodes)
        for level in range(levels[-1] + 1):
            nodes, fill = np.flatnonzero(levels == level), self._fill if level else self._fill_leaves
            for first in range(0, len(nodes), size):
                fill(nodes[first : first + size])

    def _fill_leaves(self, leaves: Ints) -> None:
        tree = self.columns.tree
        places = tree.positions[self.columns.leaves[self.rows.ranks[leaves]], None]
        self.counts[leaves] = (tree.starts <= places) & (places < tree.starts + tree.sizes)

    def _fill(self, nodes: Ints) -> None:
        """The arrays here are transposed, with a column for each of `nodes`."""
        rows, columns, n = self.rows, self.columns, self.n
        first = self.counts[rows.first_children[nodes - n]].T.copy()
        second = self.counts[rows.second_children[nodes - n]].T.copy()
        # The first two children of each node: all that there is to match in binary trees.
        straight = first.take(columns.first_children, 0) + second.take(columns.second_children, 0)
        crossed = first.take(columns.second_children, 0) + second.take(columns.first_children, 0)
        best = np.maximum(first, second)
        best[n:] = np.maximum(best[n:], np.maximum(straight, crossed))
        if not (rows.tree.is_binary and columns.tree.is_binary):
            for node, own in zip(nodes.tolist(), best.T, strict=True):
                self._match_polytomies(self.counts[rows.children[node]], own)
        best[n:] = range_maxima(best.take(columns.tree.gap_nodes, 0), *self.gaps)
        self.counts[nodes] = best.T

    def _match_polytomies(self, below: Ints, best: Ints) -> None:
        """Raise `best` by an assignment, wherever giving each child its best partner could beat it."""
        tree = self.columns.tree
        np.maximum(best, below.max(axis=0), out=best)
        by_child, offsets, inner = below[:, tree.child_ids], tree.child_offsets, best[self.n :]
        by_row = np.maximum.reduceat(by_child, offsets[:-1], axis=1).sum(axis=0)
        by_column = np.add.reduceat(by_child.max(axis=0), offsets[:-1])
        is_wide = (tree.child_counts > 2) | (len(below) > 2)
        for node in np.flatnonzero(is_wide & (np.minimum(by_row, by_column) > inner)).tolist():
            block = by_child[:, offsets[node] : offsets[node + 1]]
            inner[node] = max(inner[node], block[_assignment(block)].sum())

    def best_leaves(self) -> list[int]:
        """Trace the count at the two roots back to the ranks of its leaves."""
        leaves, waiting = [], [(self.rows.tree.root, self.columns.tree.root)]
        for row, column in waiting:
            if row < self.n:
                leaves.append(self.rows.ranks.item(row))
            elif column < self.n:
                leaves.append(self.columns.ranks.item(column))
            else:
                waiting += self._sources(row, column)
        return leaves

    def _sources(self, row: int, column: int) -> list[tuple[int, int]]:
        """The cells whose counts add up to that of this one."""
        rows, columns, count = self.rows.children[row], self.columns.children[column], self.counts.item
        whole = count(row, column)
        for child in rows:
            if count(child, column) == whole:
                return [(child, column)]
        for child in columns:
            if count(row, child) == whole:
                return [(row, child)]
        if len(rows) == len(columns) == 2:
            if count(rows[0], columns[0]) + count(rows[1], columns[1]) < whole:
                columns = columns[::-1]
            return list(zip(rows, columns, strict=True))
        block = self.counts[np.ix_(rows, columns)]
        return [(rows[i], columns[j]) for i, j in zip(*_assignment(block), strict=True) if block[i, j]]


def _assignment(block: Ints) -> tuple[Ints, Ints]:
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(block, maximize=True)
