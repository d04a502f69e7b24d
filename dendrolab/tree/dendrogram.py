"""`Dendrogram`: making one, converting it, and deriving new trees from it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, inverse, offsets_of
from ..errors import InputError, Option, check_integer, check_number, counted, listed
from ..labels import as_labels
from ..plumbing import for_tab
from . import alarms, building, collapsing, folds, lining_up, naming, roots
from .columns import Data, as_column
from .heights import heights_from
from .linkage import checked_linkage
from .structure import Structure

if TYPE_CHECKING:
    import pandas as pd


class Dendrogram(Structure):
    """An immutable rooted tree with ordered children, unique leaf labels and a height for every node.

    A node may have any number of children. Leaves are nodes ``0..n-1``; interior nodes follow, children
    before parents. Methods that change something return a new tree, and rotations keep node numbers.

    Most trees come from `dendrolab.read_tree`, `dendrolab.cluster` or one of the ``from_`` methods.

    Parameters
    ----------
    labels : list
        The leaves' labels, by leaf id.
    child_offsets, child_ids : array
        The children of node ``n + i`` are ``child_ids[child_offsets[i]:child_offsets[i + 1]]``.
    heights : array
        One for each node.
    lengths, support : array, optional
        Of the branch above each node; NaN where not given.
    node_labels : dict, optional
        Text by interior node.
    name : str, optional
    data : dict, optional
        Further columns for `data`, each with one value per node or as a dict by node.
    branch_columns : list of str
        Those of them that describe the branch above a node, and follow it when the root moves.
    rooted : bool, optional
        What the source says of the root.
    history : list of (kind, text)
        What was done to the root and the branches, for captions.
    arbitrary_root : bool, optional
        Settles `has_arbitrary_root` where `rooted` is None, as for a tree made from another.
    recipe : dict, optional
        How the tree was made, in plain values: the function under ``"by"``, and its options.

    Examples
    --------
    >>> tree = dl.Dendrogram.from_linkage([[0, 1, 1.0], [2, 3, 2.0]], labels="a b c".split())
    >>> tree.leaves, tree.rotate(tree.root).leaves
    (('c', 'a', 'b'), ('a', 'b', 'c'))
    """

    @classmethod
    def from_linkage(cls, Z: ArrayLike, labels: Iterable[object] | None = None) -> Self:
        """Read a SciPy linkage matrix of three or four columns. Row ``i`` becomes node ``n + i``.

        Parameters
        ----------
        Z : array
        labels : list, or dict by leaf id, optional
            By default ``"0"``, ``"1"``, ...

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> dl.Dendrogram.from_linkage([[0, 1, 1], [3, 2, 3]], ["a", "b", "c"]).to_newick()
        '((a:1,b:1):2,c:3);'
        """
        rows = checked_linkage(Z, "The linkage matrix")
        n_leaves = len(rows) + 1
        names = naming.linkage_labels(labels, n_leaves)
        heights = np.concatenate((np.zeros(n_leaves), rows[:, 2]))
        held = getattr(labels, "inferred_type", None)  # of a pandas index
        recipe = {"text_index": held == "string"} if held else {}
        return cls(names, 2 * np.arange(n_leaves), rows[:, :2].ravel(), heights, rooted=True, recipe=recipe)

    @classmethod
    def from_sklearn(cls, model: Any, labels: Iterable[object] | None = None) -> Self:
        """Read a fitted scikit-learn ``AgglomerativeClustering`` that kept its whole tree and distances.

        Parameters
        ----------
        model : AgglomerativeClustering
            Or a Pipeline that ends in one.
        labels : list, optional
            One for each row that was clustered.

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> from sklearn.cluster import AgglomerativeClustering
        >>> model = AgglomerativeClustering(compute_distances=True).fit([[0], [1], [5]])
        >>> dl.Dendrogram.from_sklearn(model, ["a", "b", "c"]).leaves
        ('c', 'a', 'b')
        """
        while hasattr(model, "steps"):
            model = model.steps[-1][1]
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
        data: Data | None = None,
        branch_columns: Iterable[str] = (),
        rooted: bool | None = None,
    ) -> Self:
        """Build a tree from each node's parent: leaves first, children before parents, -1 for the root.

        Parameters
        ----------
        labels : list
        parents : array
            Interior nodes are then renumbered from the lowest merge to the highest.
        heights : array, optional
            By default they follow from `lengths`, with the deepest node at 0 and a missing length as 0. With
            no lengths at all, a node stands one above its highest child.
        sibling_keys : array, optional
            Siblings are drawn in the order of these, one per node, or else of their new numbers.
        lengths, support, node_labels, name, data, branch_columns, rooted
            As for `Dendrogram`, by the node numbers of `parents`.

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> dl.Dendrogram.from_parents(["a", "b"], [2, 2, -1], lengths=[1, 2, 0]).heights.tolist()
        [1.0, 0.0, 2.0]
        """
        names, above = as_labels(labels), np.asarray(parents, dtype=np.int64)
        n_leaves, n_nodes = len(names), len(above)
        if not 0 < n_leaves <= n_nodes or above[-1] != -1:
            raise InputError("parents needs an entry for every node, ending in -1 for the root.")
        if ((above[:-1] <= np.maximum(np.arange(n_nodes - 1), n_leaves - 1)) | (above[:-1] >= n_nodes)).any():
            raise InputError("parents must give each node an interior parent with a higher number.")
        if heights is None:
            lengths = as_column(np.full(n_nodes, np.nan) if lengths is None else lengths, n_nodes, "lengths")
            heights = heights_from(above, lengths, n_leaves)
        heights = as_column(np.asarray(heights, dtype=np.float64), n_nodes, "heights")
        old = building.merge_numbering(names, above, heights)
        new = inverse(old)
        keys = new if sibling_keys is None else np.asarray(sibling_keys)
        columns = {} if data is None else data
        return cls(
            names,
            **building.children_of(n_leaves, above, old, keys),  # type: ignore[arg-type]
            heights=heights[old],
            lengths=None if lengths is None else as_column(lengths, n_nodes, "lengths")[old],
            support=None if support is None else as_column(support, n_nodes, "support")[old],
            node_labels={new[node]: text for node, text in (node_labels or {}).items()},
            name=name,
            data={key: as_column(values, n_nodes, f"data[{key!r}]")[old] for key, values in columns.items()},
            branch_columns=branch_columns,
            rooted=rooted,
        )

    @staticmethod
    def from_newick(text: str, *, number_duplicates: bool = False) -> "Dendrogram":
        """Read one tree from Newick text.

        Parameters
        ----------
        text : str
        number_duplicates : bool
            Whether to number repeated labels, which are otherwise refused.

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> dl.Dendrogram.from_newick("((a,b),c);").leaves
        ('a', 'b', 'c')
        """
        from ..io.newick import parse_newick

        return parse_newick(text, number_duplicates=number_duplicates)

    def to_newick(self) -> str:
        """Newick text that keeps the drawing order, labels, branch lengths and support.

        Returns
        -------
        str

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.rotate(tree.root).to_newick()
        '(c:3,(a:1,b:1):2);'
        """
        from ..io.newick import format_newick

        return format_newick(self)

    def to_linkage(self) -> Floats:
        """A SciPy linkage matrix with the same leaf ids and drawing order.

        A polytomy becomes merges of equal height. The format has no place for leaf heights, labels or
        single-child nodes.

        Returns
        -------
        ndarray

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.to_linkage().tolist()
        [[0.0, 1.0, 1.0, 2.0], [3.0, 2.0, 3.0, 3.0]]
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

        Parameters
        ----------
        **changes
            Arguments of `Dendrogram`. As `labels`, a dict or Series goes by old label, as in `rename`.

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.replace(rooted=True).rooted
        True
        """
        if naming.is_keyed(changes.get("labels"), self.labels):
            changes["labels"] = naming.renamed(self.labels, changes["labels"], "labels")
        stale: dict[str, Any] = {"lengths": None} if "heights" in changes else {}
        if "labels" in changes:
            stale["recipe"] = {key: value for key, value in self.recipe.items() if key != "text_index"}
        return type(self)(**(self.__getstate__() | stale | changes))

    def rotate(self, node: int) -> Self:
        """Reverse the children of an interior node, and leave deeper nodes alone.

        Parameters
        ----------
        node : int

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.rotate(tree.common_ancestor(["a", "b"])).leaves
        ('b', 'a', 'c')
        """
        return self.reorder(node, self.children(node)[::-1])

    def reorder(self, node: int, children: Sequence[int]) -> Self:
        """Put the children of an interior node in the given order.

        Parameters
        ----------
        node : int
        children : list of int

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> dl.Dendrogram.from_newick("(a,b,c);").reorder(3, [1, 2, 0]).leaves
        ('b', 'c', 'a')
        """
        present = self.children(node)
        if not present:
            raise InputError(
                f"node {node} is the leaf {self.labels[node]!r}, which has no children to reorder. "
                "Find an interior node with tree.common_ancestor(labels)."
            )
        if sorted(children) != sorted(present):
            raise InputError(f"children must be the node's own, {listed(present)}, not {listed(children)}.")
        ids, start = self.child_ids.copy(), self.child_offsets[node - self.n_leaves]
        ids[start : start + len(present)] = children
        return self._with_child_ids(ids)

    def sort_children(self, keys: ArrayLike) -> Self:
        """Order every node's children by `keys`, one per node. Ties keep their order.

        Parameters
        ----------
        keys : array

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.sort_children(tree.sizes).leaves
        ('c', 'a', 'b')
        """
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

    def cut(self, k: int | None = None, *, height: float | None = None, like: Any = None) -> "pd.Series":
        """Each label's cluster, numbered from 1 in order of leaf id, so that rotation changes nothing.

        Parameters
        ----------
        k : int, optional
            The last merges of `merge_order` are undone until exactly so many clusters stand.
        height : float, optional
            Merges at or below it hold.
        like : DataFrame, Series or Index, optional
            The result gets this table's index, so that it can be assigned as a column. A row that is no leaf
            has a missing cluster. Without `like`, the index is the labels, which are text.

        Returns
        -------
        Series

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.cut(2).to_dict()
        {'a': 1, 'b': 1, 'c': 2}
        """
        import pandas as pd

        tops = self.cut_nodes(k, height=height)
        alarms.warn_of_heights({"tree": self}, "a cut")
        found = pd.Series(pd.factorize(tops)[0] + 1, pd.Index(self.labels, name="label"), name="cluster")
        return lining_up.lined_up(self, found, like)

    def cut_nodes(self, k: int | None = None, *, height: float | None = None) -> np.ndarray:
        """For each leaf id, the top node of its cluster under the same cut as `cut`.

        Parameters
        ----------
        k, height
            As for `cut`.

        Returns
        -------
        ndarray

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.cut_nodes(2).tolist()
        [3, 3, 2]
        """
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
                Option("k", k),
                f" is impossible: node {node} is a polytomy of {len(self.children(node))} children, so "
                f"the tree goes from {clusters[count - 1]} to {clusters[count]} clusters at once. "
                "Use one of those.",
            )
        return last_first[:count]

    def prune(self, keep: Iterable[object]) -> Self:
        """Keep only the leaves labelled in `keep`. Nodes left with one child go; heights stay.

        Parameters
        ----------
        keep : list of labels

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.prune(["a", "c"]).to_newick()
        '(a:3,c:3);'
        """
        wanted = np.zeros(self.n_leaves, dtype=np.int64)
        wanted[self._look_up(keep, "keep")] = 1
        alive = self.sum_leaves(wanted) > 0
        living = np.bincount(self.slot_parents[alive[self.child_ids]], minlength=self.n_nodes)
        alive[self.n_leaves :] &= living[self.n_leaves :] >= np.minimum(self.child_counts, 2)
        return cast(Self, building.keeping(self, alive).tree)

    def collapse(self, tolerance: float = 0.0, *, support: float | None = None) -> Self:
        """Dissolve short or weakly supported branches into polytomies. Heights stay.

        Parameters
        ----------
        tolerance : float
            Inner branches no longer than this go. Without `support`, those of zero length always do.
        support : float, optional
            Branches with less support than this go, on the file's own scale. Those without support stay.

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> dl.Dendrogram.from_newick("(((a,b)41,c)96,d);").collapse(support=70).to_newick()
        '((a,b,c)96,d);'
        """
        return cast(Self, collapsing.collapse(self, tolerance, support).tree)

    def without_single_children(self) -> Self:
        """The same tree without the nodes that have only one child.

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> dl.Dendrogram.from_newick("((a:1):2,c:3);").without_single_children().to_newick()
        '(a:3,c:3);'
        """
        return cast(Self, building.branching(self).tree)

    def reroot(self, outgroup: object) -> Self:
        """Put the root halfway along the branch that parts `outgroup` from the other leaves.

        Path lengths between leaves are kept, and heights follow from them. Support, interior labels and the
        other `branch_columns` stay with their branches. Nodes left with one child go.

        Parameters
        ----------
        outgroup : label or list of labels
            Several must form a clade under some root; otherwise the error names the leaves that intrude.

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> dl.Dendrogram.from_newick("(a:1,b:2,(c:1,d:1)90:4);").reroot(["c", "d"]).to_newick()
        '((c:1,d:1)90:2,(a:1,b:2)90:2);'
        """
        return cast(Self, roots.reroot_on(self, outgroup).tree)

    def reroot_at_midpoint(self) -> Self:
        """Put the root halfway along the longest path between two leaves; otherwise as `reroot`.

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> dl.Dendrogram.from_newick("(a:1,b:2,c:6);").reroot_at_midpoint().to_newick()
        '(c:4,(a:1,b:2):2);'
        """
        return cast(Self, roots.reroot_at_midpoint(self).tree)

    def rename(self, names: naming.Names) -> Self:
        """Give leaves new labels.

        Parameters
        ----------
        names : dict, Series or function
            From old label to new. Labels that it lacks, or for which it gives None or NaN, stay.

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> dl.Dendrogram.from_newick("((s2,s1),s3);").rename({"s1": "ash", "s2": "elm"}).leaves
        ('elm', 'ash', 's3')
        """
        return self.replace(labels=naming.renamed(self.labels, names))

    def with_data(self, table: Any) -> Self:
        """Join a table to the leaves, by label. Its columns appear in `data`, and follow every change.

        Parameters
        ----------
        table : DataFrame, Series or dict
            Indexed by label, or with a column of labels. Leaves without a row get missing values, and rows
            without a leaf a warning.

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("(a,b);").with_data({"host": {"b": "bat", "a": "cat"}})
        >>> tree.data["host"].tolist()[:2]
        ['cat', 'bat']
        """
        return type(self)(**self._fields(naming.joined(self, table)))

    def renumber(self, labels: Iterable[object]) -> Self:
        """The same drawing with its leaf ids in the order of `labels`.

        Parameters
        ----------
        labels : list
            All the labels.

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.renumber(["c", "b", "a"]).order.tolist()
        [2, 1, 0]
        """
        names = as_labels(labels)
        old = np.concatenate((self._look_up(names, "labels"), np.arange(self.n_leaves, self.n_nodes)))
        if len(old) != self.n_nodes:
            raise InputError(f"labels must list all {self.n_leaves:,} leaves, but lists {len(names):,}.")
        parents = np.append(inverse(old), -1)[self.parents[old]]
        return cast(Self, building.rebuild(self, old, parents, self.starts[old], labels=names).tree)

    def __dir__(self) -> list[str]:
        return for_tab("Dendrogram", super().__dir__())

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return (
            f"<Dendrogram{title}: {counted(self.n_leaves, 'leaf', 'leaves')} ({listed(self.leaves, 3)}), "
            f"height {self.heights[self.root]:.4g}>"
        )

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        from ..plot.figures.cell_output import picture_bundle

        return picture_bundle(self)
