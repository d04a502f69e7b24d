"""`Dendrogram`: making one, converting it, and deriving new trees from it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, inverse, offsets_of
from ..errors import InputError, check_integer, check_number, counted, listed
from ..labels import as_labels
from . import building, folds
from .linkage import checked_linkage
from .structure import Structure

if TYPE_CHECKING:
    import pandas as pd


class Dendrogram(Structure):
    """An immutable rooted tree with ordered children, unique leaf labels and a height for every node.

    A node may have any number of children. Leaves are nodes ``0..n-1``; interior nodes follow, children
    before parents. Methods that change something return a new tree, and rotations keep node numbers.

    >>> tree = Dendrogram.from_linkage([[0, 1, 1.0], [2, 3, 2.0]], labels="a b c".split())
    >>> tree.leaves, tree.rotate(tree.root).leaves
    (('c', 'a', 'b'), ('a', 'b', 'c'))
    """

    @classmethod
    def from_linkage(cls, Z: ArrayLike, labels: Iterable[object] | None = None) -> Self:
        """Read a SciPy linkage matrix of three or four columns. Row ``i`` becomes node ``n + i``.

        Labels default to ``"0"``, ``"1"``, ...
        """
        rows = checked_linkage(Z, "The linkage matrix")
        n_leaves = len(rows) + 1
        names = as_labels(range(n_leaves) if labels is None else labels)
        if len(names) != n_leaves:
            raise InputError(f"The linkage matrix has {n_leaves:,} leaves, but labels has {len(names):,}.")
        heights = np.concatenate((np.zeros(n_leaves), rows[:, 2]))
        return cls(names, 2 * np.arange(n_leaves), rows[:, :2].ravel(), heights)

    @classmethod
    def from_sklearn(cls, model: Any, labels: Iterable[object] | None = None) -> Self:
        """Read a fitted scikit-learn ``AgglomerativeClustering`` that kept its whole tree and distances."""
        if not hasattr(model, "distances_") or len(model.children_) != model.n_leaves_ - 1:
            raise InputError(
                f"This {type(model).__name__} holds no whole tree with distances. Fit "
                "AgglomerativeClustering(compute_full_tree=True, compute_distances=True) first."
            )
        return cls.from_linkage(np.column_stack((model.children_, model.distances_)), labels)

    @classmethod
    def from_parents(
        cls,
        labels: Iterable[object],
        parents: ArrayLike,
        *,
        heights: ArrayLike | None = None,
        lengths: ArrayLike | None = None,
        support: ArrayLike | None = None,
        node_labels: Mapping[int, str] | None = None,
        sibling_keys: ArrayLike | None = None,
        name: str | None = None,
    ) -> Self:
        """Build a tree from each node's parent: leaves first, children before parents, -1 for the root.

        Interior nodes are renumbered from the lowest merge to the highest. Siblings are drawn in order
        of `sibling_keys` (one per node), or of their new numbers. Without `heights`, they follow from
        `lengths`, with the deepest node at 0 and a missing length (NaN) as 0; with no lengths at all, a
        node stands one above its highest child.
        """
        fields = building.from_parents(labels, parents, heights, lengths, support, node_labels, sibling_keys)
        return cls(**fields, name=name)

    @staticmethod
    def from_newick(text: str, *, number_duplicates: bool = False) -> "Dendrogram":
        """Read one tree from Newick text. `number_duplicates` numbers repeated labels."""
        from ..io.newick import parse_newick

        return parse_newick(text, number_duplicates=number_duplicates)

    def to_newick(self) -> str:
        """Newick text that keeps the drawing order, labels, branch lengths and support."""
        from ..io.newick import format_newick

        return format_newick(self)

    def to_linkage(self) -> Floats:
        """A SciPy linkage matrix with the same leaf ids and drawing order.

        A polytomy becomes merges of equal height. The format has no place for leaf heights, labels or
        single-child nodes.
        """
        n = self.n_leaves
        first_rows = offsets_of(self.child_counts - 1)
        made = np.concatenate((np.arange(n), n + first_rows[1:] - 1))
        for row in np.flatnonzero(self.child_counts == 1).tolist():
            made[n + row] = made[self.child_ids[self.child_offsets[row]]]
        is_later = np.ones(len(self.child_ids), dtype=bool)
        is_later[self.child_offsets[:-1]] = False
        slots = np.flatnonzero(is_later)
        second, parents = self.child_ids[slots], self.slot_parents[slots]
        first = np.where(is_later[slots - 1], n + np.arange(n - 1) - 1, made[self.child_ids[slots - 1]])
        sizes = self.starts[second] + self.sizes[second] - self.starts[parents]
        return np.column_stack((first, made[second], self.heights[parents], sizes)).astype(np.float64)

    def replace(self, **changes: Any) -> Self:
        """A copy with some constructor arguments changed, such as ``labels=``, ``name=`` or ``support=``.

        New `heights` discard the branch lengths as written, which would contradict them.
        """
        stale: dict[str, Any] = {"lengths": None} if "heights" in changes else {}
        return type(self)(**(self.__getstate__() | stale | changes))

    def rotate(self, node: int) -> Self:
        """Reverse the children of an interior node, and leave deeper nodes alone."""
        return self.reorder(node, self.children(node)[::-1])

    def reorder(self, node: int, children: Sequence[int]) -> Self:
        """Put the children of an interior node in the given order."""
        present = self.children(node)
        if not present:
            raise InputError(
                f"node {node} is the leaf {self.labels[node]!r}, which has no children to reorder. "
                "Find an interior node with tree.common_ancestor(labels)."
            )
        if sorted(children) != sorted(present):
            raise InputError(
                f"children must be node {node}'s own, {listed(present)}, not {listed(children)}."
            )
        ids, start = self.child_ids.copy(), self.child_offsets[node - self.n_leaves]
        ids[start : start + len(present)] = children
        return self._with_child_ids(ids)

    def sort_children(self, keys: ArrayLike) -> Self:
        """Order every node's children by `keys`, one per node. Ties keep their order."""
        values = np.asarray(keys)
        if values.shape != (self.n_nodes,):
            raise InputError(f"keys needs one value per node: {self.n_nodes:,}, not {values.size:,}.")
        return self._with_child_ids(self.child_ids[np.lexsort((values[self.child_ids], self.slot_parents))])

    def _with_child_ids(self, ids: np.ndarray) -> Self:
        """Share everything that rotation leaves alone, so that editors and searches stay quick."""
        ids.flags.writeable = False
        rotated = object.__new__(type(self))
        ordered = ("starts", "order", "leaves", "gap_nodes")
        rotated.__dict__.update({k: v for k, v in self.__dict__.items() if k not in ordered}, child_ids=ids)
        return rotated

    def cut(self, k: int | None = None, *, height: float | None = None) -> "pd.Series":
        """Each label's cluster, numbered from 1 in order of leaf id, so that rotation changes nothing.

        With `k`, the last merges of `merge_order` are undone until exactly `k` clusters stand. With
        `height`, merges at or below it hold.
        """
        import pandas as pd

        tops = self.cut_nodes(k, height=height)
        return pd.Series(pd.factorize(tops)[0] + 1, index=pd.Index(self.labels, name="label"), name="cluster")

    def cut_nodes(self, k: int | None = None, *, height: float | None = None) -> np.ndarray:
        """For each leaf id, the top node of its cluster under the same cut as `cut`."""
        if (k is None) == (height is None):
            raise InputError("Give either k= (a number of clusters) or height=, and not both.")
        undone = np.zeros(self.n_nodes, dtype=bool)
        if k is None:
            undone[self.n_leaves :] = self.monotone_heights[self.n_leaves :] > check_number(height, "height")
        else:
            undone[self._merges_to_undo(check_integer(k, "k", 1, self.n_leaves))] = True
        is_top = ~undone & np.append(undone[self.parents[:-1]], True)
        return folds.nearest_marked(self.parents, is_top)[: self.n_leaves]

    def _merges_to_undo(self, k: int) -> np.ndarray:
        last_first = self.merge_order[::-1]
        clusters = 1 + offsets_of(self.child_counts[last_first - self.n_leaves] - 1)
        count = int(np.searchsorted(clusters, k))
        if clusters[count] != k:
            node = int(last_first[count - 1])
            raise InputError(
                f"k={k} is impossible: node {node} is a polytomy of {len(self.children(node))} children, so "
                f"the tree goes from {clusters[count - 1]} to {clusters[count]} clusters at once. "
                "Use one of those."
            )
        return last_first[:count]

    def prune(self, keep: Iterable[object]) -> Self:
        """Keep only the leaves labelled in `keep`. Nodes left with one child go; heights stay."""
        wanted = np.zeros(self.n_leaves, dtype=np.int64)
        wanted[self._look_up(keep, "keep")] = 1
        alive = self.sum_leaves(wanted) > 0
        living = np.bincount(self.slot_parents[alive[self.child_ids]], minlength=self.n_nodes)
        alive[self.n_leaves :] &= living[self.n_leaves :] >= np.minimum(self.child_counts, 2)
        return self._keeping(alive)

    def collapse(self, tolerance: float = 0.0) -> Self:
        """Dissolve each interior node whose height is within `tolerance` of its parent's."""
        gaps = np.abs(self.heights[self.parents] - self.heights)
        kept = gaps > check_number(tolerance, "tolerance", 0)
        kept[: self.n_leaves] = kept[self.root] = True
        return self._keeping(kept)

    def without_single_children(self) -> Self:
        """The same tree without the nodes that have only one child."""
        return self._keeping(np.concatenate((np.ones(self.n_leaves, dtype=bool), self.child_counts > 1)))

    def _keeping(self, kept: Bools) -> Self:
        return self if kept.all() else type(self)(**building.keeping(self, kept))

    def renumber(self, labels: Iterable[object]) -> Self:
        """The same drawing with its leaf ids in the order of `labels`."""
        names = as_labels(labels)
        old = np.concatenate((self._look_up(names, "labels"), np.arange(self.n_leaves, self.n_nodes)))
        if len(old) != self.n_nodes:
            raise InputError(f"labels must list all {self.n_leaves:,} leaves, but lists {len(names):,}.")
        moved = {
            field: None if (values := getattr(self, field)) is None else values[old]
            for field in ("heights", "lengths", "support")
        }
        return self.replace(labels=names, child_ids=inverse(old)[self.child_ids], **moved)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return (
            f"<Dendrogram{title}: {counted(self.n_leaves, 'leaf', 'leaves')} ({listed(self.leaves, 3)}), "
            f"height {self.heights[self.root]:.4g}>"
        )

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        from ..plot.display import picture_bundle

        return picture_bundle(self)
