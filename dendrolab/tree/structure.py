"""The arrays of a tree, their checks, and what follows from them."""

from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, frozen, inverse, offsets_of
from ..errors import InputError, check_integer
from ..labels import as_labels, look_up
from . import folds
from .columns import BUILT_IN, LABEL, LENGTH, SUPPORT, Column, Data, as_column, free_name, is_given

if TYPE_CHECKING:
    import pandas as pd

# Tips whose heights differ by less than this share of the tree's height count as level.
_LEVEL = 1e-4


class Change(NamedTuple("Change", [("kind", str), ("text", str)])):
    """Something done to a tree that the reader of a figure must be told. It unpacks as `kind` and `text`.

    `kind` is ``"root"``, ``"picture"`` (a root chosen for the fewest crossings) or ``"collapse"``. `text` is
    a phrase such as ``rooted at the midpoint``. A collapse has `facts`: how many ``branches`` went, and the
    limit of ``support`` or the ``tolerance`` of length by which they did. A chosen ``outgroup`` is there too.
    """

    facts: dict[str, Any]

    def __new__(cls, kind: str, text: str, facts: Mapping[str, Any] | None = None) -> Self:
        change = super().__new__(cls, kind, text)
        change.facts = dict(facts or {})
        return change


class Structure:
    """The stored and derived arrays of a `Dendrogram`. All are read-only.

    Leaves are nodes ``0..n-1``. Interior nodes follow, children before parents, so the root is last. The
    children of node ``n + i``, in drawing order, are ``child_ids[child_offsets[i]:child_offsets[i + 1]]``.

    All else that is known of the nodes stands in one table, `columns`, which `data` shows as a DataFrame.
    `lengths`, `support` and `node_labels` are views of it. `branch_columns` names the columns that describe
    the branch above a node, and so follow that branch when the root moves.
    """

    labels: tuple[str, ...]
    child_offsets: Ints
    child_ids: Ints
    heights: Floats
    columns: Mapping[str, Column]
    branch_columns: frozenset[str]
    name: str | None
    rooted: bool | None
    history: tuple[Change, ...]
    recipe: Mapping[str, Any]
    _arbitrary_root: bool | None

    def __init__(
        self,
        labels: Iterable[object],
        child_offsets: ArrayLike,
        child_ids: ArrayLike,
        heights: ArrayLike,
        *,
        lengths: ArrayLike | None = None,
        support: ArrayLike | None = None,
        node_labels: Mapping[int, str] | None = None,
        name: str | None = None,
        data: Data | None = None,
        branch_columns: Iterable[str] = (),
        rooted: bool | None = None,
        history: Iterable[tuple[str, str]] = (),
        arbitrary_root: bool | None = None,
        recipe: Mapping[str, Any] | None = None,
    ) -> None:
        if rooted not in (True, False, None):
            raise InputError(f"rooted must be True, False or None, not {rooted!r}.")
        self.__dict__.update(
            labels=as_labels(labels),
            child_offsets=frozen(child_offsets, np.int64),
            child_ids=frozen(child_ids, np.int64),
            heights=frozen(heights, np.float64),
            name=name,
            rooted=None if rooted is None else bool(rooted),
            history=tuple(each if isinstance(each, Change) else Change(*each) for each in history),
            recipe=MappingProxyType(dict(recipe or {})),
            _arbitrary_root=arbitrary_root,
        )
        self._check()
        columns = {}
        if node_labels:
            if not self.n_leaves <= min(node_labels) <= max(node_labels) <= self.root:
                raise InputError(
                    f"node_labels may name only the interior nodes, {self.n_leaves} to {self.root}."
                )
            texts = {node: str(text) for node, text in node_labels.items()}
            columns[LABEL] = as_column(texts, self.n_nodes, "node_labels")
        for column, argument, values in ((LENGTH, "lengths", lengths), (SUPPORT, "support", support)):
            if values is not None:
                columns[column] = as_column(np.asarray(values, dtype=np.float64), self.n_nodes, argument)
        on_branches, wanted = set(columns), set(branch_columns)
        given = {} if data is None else dict(data.items())
        for title, values in given.items():
            column = free_name(title, (*BUILT_IN, *given)) if title in BUILT_IN else str(title)
            columns[column] = as_column(values, self.n_nodes, f"data[{title!r}]")
            if title in wanted:
                on_branches.add(column)
        self.__dict__.update(columns=MappingProxyType(columns), branch_columns=frozenset(on_branches))

    def _check(self) -> None:
        offsets, ids = self.child_offsets, self.child_ids
        if not self.labels:
            raise InputError("A tree needs at least one leaf, but labels is empty.")
        if offsets.ndim != 1 or offsets[:1].tolist() != [0] or (np.diff(offsets) < 1).any():
            raise InputError("child_offsets must rise from 0, with at least one child per interior node.")
        if ids.shape != (self.root,) or offsets[-1] != len(ids):
            raise InputError(
                f"A tree of {self.n_nodes:,} nodes has {self.root:,} children, not {ids.size:,}."
            )
        if ((ids < 0) | (ids >= self.slot_parents)).any() or (np.bincount(ids) > 1).any():
            raise InputError("child_ids must hold each node but the root once, numbered before its parent.")
        as_column(self.heights, self.n_nodes, "heights")
        if not np.isfinite(self.heights).all():
            node = int(np.argmin(np.isfinite(self.heights)))
            raise InputError(f"The height of node {node} is {self.heights[node]}; heights must be finite.")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Dendrogram is immutable; use tree.replace({name}=...) for a changed copy.")

    def __getstate__(self) -> dict[str, Any]:
        return self._fields(self.columns)

    def _fields(self, columns: Mapping[str, Column]) -> dict[str, Any]:
        """The constructor's arguments for this tree with these columns."""
        kept = ("labels", "child_offsets", "child_ids", "heights", "name", "rooted", "history")
        return {field: getattr(self, field) for field in kept} | {
            "lengths": columns.get(LENGTH),
            "support": columns.get(SUPPORT),
            "node_labels": _by_node(columns.get(LABEL)),
            "data": {name: column for name, column in columns.items() if name not in BUILT_IN},
            "branch_columns": sorted(self.branch_columns.difference(BUILT_IN)),
            "arbitrary_root": self._arbitrary_root,
            "recipe": dict(self.recipe),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Structure.__init__(self, **state)

    def __eq__(self, other: object) -> bool:
        """Equal in every node number, child order, height, label and support. Nothing else counts."""
        if not isinstance(other, Structure):
            return NotImplemented
        are_equal = map(partial(np.array_equal, equal_nan=True), self._arrays(), other._arrays())
        return (self.labels, self.node_labels) == (other.labels, other.node_labels) and all(are_equal)

    def __hash__(self) -> int:
        return hash((self.labels, self.child_ids.tobytes()))

    def _arrays(self) -> tuple[np.ndarray, ...]:
        support = np.full(self.n_nodes, np.nan) if self.support is None else self.support
        return self.child_offsets, self.child_ids, self.heights, support

    @property
    def lengths(self) -> Floats | None:
        """The length of the branch above each node, as written; NaN where not given, None if nowhere."""
        return self.columns.get(LENGTH)

    @property
    def support(self) -> Floats | None:
        """The support of the branch above each node; NaN where not given, None if nowhere."""
        return self.columns.get(SUPPORT)

    @cached_property
    def node_labels(self) -> Mapping[int, str]:
        """The text of each interior node that has any."""
        return MappingProxyType(_by_node(self.columns.get(LABEL)))

    @property
    def data(self) -> "pd.DataFrame":
        """A table by node id: ``label``, ``height``, and whatever else is known. It is a copy.

        Examples
        --------
        >>> dl.Dendrogram.from_newick("((a:1,b:1)90:2,c:3);").data.loc[3, ["length", "support"]].tolist()
        [2.0, 90.0]
        """
        import pandas as pd

        labels = [*self.labels, *map(self.node_labels.get, self.interior)]
        others = {name: column for name, column in self.columns.items() if name != LABEL}
        nodes = pd.RangeIndex(self.n_nodes, name="node")
        return pd.DataFrame({LABEL: labels, "height": self.heights, **others}, index=nodes, copy=True)

    @cached_property
    def has_level_tips(self) -> bool:
        """Whether all leaves stand at one height, as in a clustering or an ultrametric phylogeny."""
        return bool(np.ptp(self.heights[: self.n_leaves]) <= _LEVEL * np.ptp(self.heights))

    @cached_property
    def has_arbitrary_root(self) -> bool:
        """Whether the root seems to be only the place where a program began to write the tree.

        That is so if the source calls the tree unrooted. Where it does not say, it is so for a tree with
        lengths and uneven tips that has a three-way root and is otherwise resolved, or that has lengths on
        its inner branches only, as ASTRAL writes it. Pruning and collapsing keep the answer.
        """
        if self.rooted is not None or self.n_leaves < 3:
            return self.rooted is False and self.n_leaves > 2
        if self._arbitrary_root is not None:
            return self._arbitrary_root
        n, lengths = self.n_leaves, self.lengths
        if lengths is None or n < 4 or np.isnan(lengths[:-1]).all():
            return False
        top = int(np.argmax(self.sizes == n))
        if np.isnan(lengths[:n]).all():
            return min(self.children(top)) < n or len(self.children(top)) == 3
        # FastTree hangs identical sequences from one node, which is no lack of resolution.
        is_copy = (self.child_ids < n) & (lengths[self.child_ids] == 0)
        others = np.bincount(self.slot_parents[~is_copy], minlength=self.n_nodes)
        is_resolved = (others[n:top] <= 2).all()
        return bool(self.child_counts[top - n] == 3 and is_resolved and not self.has_level_tips)

    @property
    def n_leaves(self) -> int:
        """The number of leaves."""
        return len(self.labels)

    @property
    def n_nodes(self) -> int:
        """The number of nodes, leaves included."""
        return self.n_leaves + len(self.child_offsets) - 1

    @property
    def root(self) -> int:
        """The root, which is the last node."""
        return self.n_nodes - 1

    @property
    def interior(self) -> range:
        """The interior nodes, children before parents."""
        return range(self.n_leaves, self.n_nodes)

    @cached_property
    def child_counts(self) -> Ints:
        """How many children each interior node has; entry ``i`` is node ``n + i``."""
        return frozen(np.diff(self.child_offsets), np.int64)

    @property
    def is_binary(self) -> bool:
        """Whether every interior node has exactly two children."""
        return bool((self.child_counts == 2).all())

    @cached_property
    def slot_parents(self) -> Ints:
        """The parent of each entry of `child_ids`."""
        return frozen(np.repeat(np.arange(self.n_leaves, self.n_nodes), self.child_counts), np.int64)

    @cached_property
    def parents(self) -> Ints:
        """The parent of each node; -1 for the root."""
        parents = np.full(self.n_nodes, -1)
        parents[self.child_ids] = self.slot_parents
        return frozen(parents, np.int64)

    @cached_property
    def sizes(self) -> Ints:
        """The number of leaves at or below each node."""
        return frozen(self.sum_leaves(np.ones(self.n_leaves, dtype=np.int64)), np.int64)

    @cached_property
    def depths(self) -> Ints:
        """The number of edges from the root to each node."""
        return frozen(folds.path_sums(self.parents, np.ones(self.n_nodes, dtype=np.int64)) - 1, np.int64)

    @cached_property
    def levels(self) -> Ints:
        """The number of edges from each node down to its farthest leaf."""
        return frozen(folds.subtree_maxima(self.parents, np.zeros(self.n_nodes, np.int64), 1), np.int64)

    @cached_property
    def starts(self) -> Ints:
        """The drawing position of each node's first leaf; its leaves are the next `sizes` positions."""
        before = offsets_of(self.sizes[self.child_ids])
        shifts = np.zeros(self.n_nodes, dtype=np.int64)
        shifts[self.child_ids] = before[:-1] - np.repeat(before[self.child_offsets[:-1]], self.child_counts)
        return frozen(folds.path_sums(self.parents, shifts), np.int64)

    @property
    def positions(self) -> Ints:
        """The drawing position of each leaf, by leaf id."""
        return self.starts[: self.n_leaves]

    @cached_property
    def order(self) -> Ints:
        """The leaf ids in drawing order."""
        return frozen(inverse(self.positions), np.int64)

    @cached_property
    def leaves(self) -> tuple[str, ...]:
        """The labels in drawing order."""
        return tuple([self.labels[leaf] for leaf in self.order.tolist()])

    @cached_property
    def leaf_ids(self) -> Mapping[str, int]:
        """The leaf id of each label."""
        return MappingProxyType({label: leaf for leaf, label in enumerate(self.labels)})

    @cached_property
    def gap_nodes(self) -> Ints:
        """The node that joins the leaves at positions ``i`` and ``i + 1``.

        Parents outnumber children, so positions ``i < j`` are joined by ``gap_nodes[i:j].max()``.
        """
        starts = self.starts[self.child_ids]
        later = starts > self.starts[self.slot_parents]
        gaps = np.empty(self.n_leaves - 1, dtype=np.int64)
        gaps[starts[later] - 1] = self.slot_parents[later]
        return frozen(gaps, np.int64)

    @cached_property
    def monotone_heights(self) -> Floats:
        """`heights`, with each inverted node raised to the highest merge below it."""
        is_leaf = np.arange(self.n_nodes) < self.n_leaves
        raised = folds.subtree_maxima(self.parents, np.where(is_leaf, -np.inf, self.heights))
        return frozen(np.where(is_leaf, self.heights, raised), np.float64)

    @cached_property
    def merge_order(self) -> Ints:
        """The interior nodes from the first merge to the last: by monotone height, then by number."""
        ranked = np.argsort(self.monotone_heights[self.n_leaves :], kind="stable")
        return frozen(ranked + self.n_leaves, np.int64)

    def sum_leaves(self, values: np.ndarray) -> np.ndarray:
        """For each node, the sum over its leaves of `values`, which go by leaf id.

        Parameters
        ----------
        values : ndarray

        Returns
        -------
        ndarray

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.sum_leaves(tree.positions).tolist()
        [0, 1, 2, 1, 3]
        """
        padding = np.zeros(len(self.interior), dtype=values.dtype)
        return folds.subtree_sums(self.parents, np.concatenate((values, padding)))

    def children(self, node: int) -> tuple[int, ...]:
        """The children of `node` in drawing order; none for a leaf.

        Parameters
        ----------
        node : int

        Returns
        -------
        tuple of int

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.children(tree.root)
        (3, 2)
        """
        row = check_integer(node, "node", 0, self.root) - self.n_leaves
        if row < 0:
            return ()
        return tuple(self.child_ids[self.child_offsets[row] : self.child_offsets[row + 1]].tolist())

    def leaves_under(self, node: int) -> tuple[str, ...]:
        """The labels at or below `node`, in drawing order.

        Parameters
        ----------
        node : int

        Returns
        -------
        tuple of str

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.leaves_under(3)
        ('a', 'b')
        """
        start = self.starts[check_integer(node, "node", 0, self.root)]
        return self.leaves[start : start + self.sizes[node]]

    def common_ancestor(self, labels: Iterable[object]) -> int:
        """The lowest node that holds all these leaves: the way to name a node for `rotate`.

        Parameters
        ----------
        labels : list

        Returns
        -------
        int

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")
        >>> tree.common_ancestor(["a", "b"])
        3
        """
        places = self.positions[self._look_up(labels, "labels")]
        first, last = places.min(), places.max()
        return int(self.order[first] if first == last else self.gap_nodes[first:last].max())

    def _look_up(self, labels: Iterable[object], argument: str) -> Ints:
        if isinstance(labels, str) or not isinstance(labels, Iterable):
            raise InputError(f"{argument} must be a list of labels, not {labels!r}.")
        leaves = look_up(labels, self.leaf_ids, argument, "the tree")
        if not len(leaves):
            raise InputError(f"{argument} is empty; name at least one leaf.")
        return leaves


def _by_node(column: Column | None) -> dict[int, Any]:
    if column is None:
        return {}
    nodes = np.flatnonzero(is_given(column))
    return dict(zip(nodes.tolist(), column[nodes].tolist(), strict=True))
