"""A tree as a file gives it, whatever the format, and how it becomes a `Dendrogram`."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ..arrays import inverse
from ..errors import InputError, Option, listed
from ..tree import Dendrogram
from ..tree.columns import Column, as_column
from .duplicates import unique_labels
from .text import check_leaves

Node = TypeVar("Node")
Key = TypeVar("Key", bound=Hashable)

UNNAMED = "unnamed"
NAME_THEM = ("pass ", Option("number_duplicates", True), " to number the unnamed leaves.")
NO_NETWORKS = "Only trees can be read: export one that the network displays, such as its major tree."

# Each name takes a whole column, so names that few nodes use could fill the memory.
_MOST_CELLS_PER_VALUE = 200


@dataclass
class WrittenTree:
    """Nodes are numbered as they end, so that children precede parents. `labels` are those of `leaves`."""

    parents: list[int] = field(default_factory=list)
    lengths: list[float] = field(default_factory=list)
    leaves: list[int] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    node_labels: dict[int, str] = field(default_factory=dict)
    quoted: set[int] = field(default_factory=set)
    names_only: set[int] = field(default_factory=set)  # nodes whose label is no value, however it looks
    data: dict[str, Column] = field(default_factory=dict)
    branch_columns: set[str] = field(default_factory=set)
    support_columns: list[str] = field(default_factory=list)  # those that the format calls support
    rooted: bool | None = None
    name: str | None = None

    def describe(self, labels: Sequence[str], values: Sequence[Mapping[str, Any]], number: bool) -> None:
        """Give each node its label, which may be empty, and its values. `number` allows unnamed leaves."""
        self.labels = [labels[leaf] or UNNAMED for leaf in self.leaves]
        if not number and (unnamed := [at for at, leaf in enumerate(self.leaves, 1) if not labels[leaf]]):
            raise InputError(f"Leaf number {listed(unnamed)} has no name. Name it, or ", NAME_THEM)
        self.node_labels = {node: labels[node] for node in sorted(set(self.parents) - {-1}) if labels[node]}
        columns: dict[str, dict[int, Any]] = {}
        for node, own in enumerate(values):
            for name, value in own.items():
                columns.setdefault(name, {})[node] = value
        check_columns(len(columns), len(labels), sum(map(len, values)))
        self.data = {name: as_column(column, len(labels), name) for name, column in columns.items()}

    def build(self, number_duplicates: bool, support: Column | None = None) -> Dendrogram:
        """The tree, with its leaves numbered in written order."""
        is_interior = np.ones(len(self.parents), dtype=bool)
        is_interior[self.leaves] = False
        written = np.argsort(is_interior, kind="stable")
        renumbered = np.append(inverse(written), -1)
        named = renumbered[list(self.node_labels)].tolist()
        return Dendrogram.from_parents(
            unique_labels(self.labels, number_duplicates),
            renumbered[np.array(self.parents)[written]],
            lengths=np.array(self.lengths)[written],
            support=None if support is None else support[written],
            node_labels=dict(zip(named, self.node_labels.values(), strict=True)),
            sibling_keys=written,
            name=self.name,
            data={name: column[written] for name, column in self.data.items()},
            branch_columns=self.branch_columns,
            rooted=self.rooted,
        )


def check_columns(n_columns: int, n_nodes: int, n_values: int) -> None:
    """Refuse node data whose table would be out of all proportion to the file."""
    if n_columns * n_nodes > max(_MOST_CELLS_PER_VALUE * (n_values + n_nodes), 10_000_000):
        said = f"Its {n_nodes:,} nodes have values under {n_columns:,} different names, too many for a table."
        raise InputError(f"{said} Save the tree without its annotations.")


def from_nested(root: Node, children: Callable[[Node], Iterable[Node]]) -> tuple[WrittenTree, list[Node]]:
    """The shape of the tree below `root`, without lengths, and its nodes in the order of their numbers."""
    nodes: list[Node] = []
    above, waiting, leaves = list[int](), [(root, -1)], list[int]()
    while waiting:
        node, parent = waiting.pop()
        below = [(child, len(nodes)) for child in children(node)]
        if not below:
            leaves.append(len(nodes))
        nodes.append(node)
        above.append(parent)
        waiting += below
    check_leaves(len(leaves))
    # Parents came first and siblings last to first, which is the written order backwards.
    last = len(nodes) - 1
    return WrittenTree(
        parents=[last - parent for parent in above[:0:-1]] + [-1],
        lengths=[math.nan] * len(nodes),
        leaves=[last - leaf for leaf in reversed(leaves)],
    ), nodes[::-1]


def from_edges(edges: Iterable[tuple[Key, Key]]) -> tuple[WrittenTree, list[Key]]:
    """As `from_nested`, from (parent, child) pairs. Whatever keeps them from being one tree is named."""
    parents: dict[Key, Key] = {}
    children: dict[Key, list[Key]] = {}
    for parent, child in edges:
        if child not in parents:
            parents[child] = parent
            children.setdefault(parent, []).append(child)
        elif parents[child] != parent:
            raise InputError(
                f"{child!r} has two parents, {parents[child]!r} and {parent!r}, as in a network. If these "
                "are two things of one name, rename one; otherwise keep one of the branches."
            )
    roots = [node for node in children if node not in parents]
    if len(roots) != 1:
        problem = f"several have no parent: {listed(roots)}" if roots else "every one has a parent"
        raise InputError(f"A tree has one root, but of these nodes {problem}. Correct the branches.")
    tree, nodes = from_nested(roots[0], lambda node: children.get(node, ()))
    if len(nodes) <= len(parents):
        reached = set(nodes)
        circle = [node for node in children if node not in reached]
        raise InputError(f"The branches among {listed(circle)} run in a circle. Hang one from the root.")
    return tree, nodes
