"""Changing a tree by hand. Each move gives a new tree, or raises an `InputError` that says why not."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from ..arrays import Ints
from ..errors import InputError, check_number, listed
from ..labels import as_labels, suggestions
from ..plot.scene import worded_labels
from ..tree import Dendrogram
from ..tree.columns import BUILT_IN, take
from .versions import same_clades

Members: TypeAlias = str | Iterable[object]


def ungrouped(labels: Iterable[object]) -> Dendrogram:
    """Every label directly under one root, at level 1."""
    names = as_labels(labels)
    if len(names) < 2:
        raise InputError(f"A tree to build needs at least two labels, not {len(names)}.")
    return Dendrogram(names, [0, len(names)], np.arange(len(names)), [0.0] * len(names) + [1.0], rooted=True)


def title(tree: Dendrogram, node: int) -> str:
    """How a message names a leaf or a group."""
    if node < tree.n_leaves:
        return repr(tree.labels[node])
    if node in tree.node_labels:
        return f"the group {tree.node_labels[node]!r}"
    return "the whole tree" if node == tree.root else f"the group of {listed(tree.leaves_under(node), 3)}"


def leaves_of(tree: Dendrogram, members: Members) -> list[str]:
    """The labels that these members stand for. Each is a label, or the name of a group."""
    named = {name: node for node, name in tree.node_labels.items()}
    found: list[str] = []
    is_single = isinstance(members, str) or not isinstance(members, Iterable)
    for member in map(str, [members] if is_single else members):
        node = tree.leaf_ids.get(member, named.get(member))
        if node is None:
            hint = suggestions([member], [*tree.labels, *named])
            raise InputError(f"No leaf or group is called {member!r}.{hint}")
        found += tree.leaves_under(node)
    if not found:
        raise InputError("Nothing is chosen. Select some leaves first.")
    return list(dict.fromkeys(found))


def node_of(tree: Dendrogram, members: Members) -> int:
    """The leaf or group that holds exactly these members."""
    leaves = leaves_of(tree, members)
    node = tree.common_ancestor(leaves)
    if tree.sizes[node] != len(leaves):
        raise InputError(f"{listed(leaves, 4)} are not a group. Group them first, or choose a whole group.")
    return node


def group(tree: Dendrogram, members: Members, level: float | None, name: str | None) -> Dendrogram:
    """Join whole leaves and groups that hang side by side. Without a level, it goes halfway up."""
    leaves = leaves_of(tree, members)
    if len(leaves) < 2:
        raise InputError(f"A group needs at least two leaves, but only {leaves[0]!r} is chosen.")
    parent = tree.common_ancestor(leaves)
    if tree.sizes[parent] == len(leaves):
        if level is None and name is None:
            raise InputError(f"{listed(leaves, 4)} are a group already.")
        tree = tree if name is None else rename(tree, parent, name)
        return tree if level is None else set_level(tree, parent, level)
    chosen = _chosen_below(tree, leaves)
    children = [child for child in tree.children(parent) if chosen[child]]
    for child in children:
        if chosen[child] < tree.sizes[child]:
            rest = [leaf for leaf in tree.leaves_under(child) if leaf not in set(leaves)]
            raise InputError(
                f"That would split {title(tree, child)}. Choose {listed(rest, 4)} too, or move the others "
                "out of it first."
            )
    draft = _Draft(tree)
    draft.add_group(children, parent, _level_between(tree, children, parent, level), _free_name(tree, name))
    return draft.tree()


def ungroup(tree: Dendrogram, node: int) -> Dendrogram:
    """Hand a group's members to the group above it."""
    _check_group(tree, node)
    if node == tree.root:
        raise InputError("The whole tree cannot be ungrouped: its members would have nowhere to hang.")
    draft = _Draft(tree)
    draft.dissolve(node)
    return draft.tree()


def move(tree: Dendrogram, node: int, onto: int) -> Dendrogram:
    """Make a leaf or group a member of another group, or pair it with a leaf or a group of its level."""
    moved, target, parent = title(tree, node), title(tree, onto), int(tree.parents[node])
    if set(tree.leaves_under(onto)) <= set(tree.leaves_under(node)):
        raise InputError(f"Cannot move {moved} into itself. Choose a place outside it.")
    # Neither of two groups at one level could hold the other.
    is_pairing = onto < tree.n_leaves or (node >= tree.n_leaves and tree.heights[node] == tree.heights[onto])
    is_pairing &= onto != tree.root
    holder = int(tree.parents[onto]) if is_pairing else onto
    if holder == parent and (not is_pairing or len(tree.children(parent)) == 2):
        raise InputError(f"Nothing to move: {moved} is with {target} already.")
    if node < tree.n_leaves and tree.heights[node] >= tree.heights[holder]:
        # A phylogram's leaves stand at many levels, and no move could lower one otherwise.
        levels = tree.heights.copy()
        levels[node] = levels.min()
        tree = tree.replace(heights=levels)
    if tree.heights[node] >= tree.heights[holder]:
        raise InputError(
            f"Cannot move {moved}, at level {tree.heights[node]:g}, under {title(tree, holder)}, at level "
            f"{tree.heights[holder]:g}. Lower the one or raise the other first."
        )
    draft = _Draft(tree)
    draft.places[node] = tree.starts[onto] + tree.sizes[onto] - 0.5
    if is_pairing:
        draft.add_group([onto, node], holder, _level_between(tree, [onto, node], holder, None), "")
    else:
        draft.parents[node] = onto
    if draft.parents.count(parent) == 1:
        draft.dissolve(parent)
    return draft.tree()


def gather(tree: Dendrogram, members: Members, onto: int) -> Dendrogram:
    """Move several leaves and whole groups, from wherever they are, to one group or leaf."""
    target = list(tree.leaves_under(onto))
    chosen = _chosen_below(tree, leaves_of(tree, members))
    is_whole = chosen == tree.sizes
    tops = np.flatnonzero(is_whole & ~np.append(is_whole[tree.parents[:-1]], False))
    moving = [tree.leaves_under(top) for top in tops.tolist() if top != onto and tree.parents[top] != onto]
    if not moving:
        raise InputError(f"Nothing to move: the selection is with {title(tree, onto)} already.")
    for leaves in moving:
        tree = move(tree, tree.common_ancestor(leaves), tree.common_ancestor(target))
        target += leaves
    return tree


def with_leaves(tree: Dendrogram, labels: Sequence[str]) -> Dendrogram:
    """The same groups on other leaves. Those that the tree lacks hang from its root."""
    shared = [label for label in labels if label in tree.leaf_ids]
    if len(shared) < 2:
        return ungrouped(labels).replace(name=tree.name, recipe=tree.recipe)
    kept, added = tree.prune(shared), [label for label in labels if label not in tree.leaf_ids]
    # If the root went with the leaves that were lost, the new leaves need it back.
    needs_root = bool(added) and kept.heights[-1] < tree.heights[-1]
    parents = np.where(kept.parents < 0, kept.n_nodes if needs_root else -1, kept.parents)
    parents = np.append(parents, [-1] if needs_root else []).astype(np.int64)
    heights = np.append(kept.heights, [tree.heights[-1]] if needs_root else [])
    places = np.append(kept.starts, [0] if needs_root else [])
    at, count = [kept.n_leaves] * len(added), len(added)
    grown = Dendrogram.from_parents(
        [*kept.labels, *added],
        np.insert(np.where(parents < 0, -1, parents + count), at, len(parents) - 1 + count),
        heights=np.insert(heights, at, kept.heights.min()),
        sibling_keys=np.insert(places, at, kept.n_leaves + np.arange(count)),
        node_labels={node + count: name for node, name in kept.node_labels.items()},
    )
    return _with_facts_of(tree, grown.renumber(labels))


def _with_facts_of(old: Dendrogram, new: Dendrogram) -> Dendrogram:
    """A changed tree, with the support and the data of each leaf and clade that is as it was."""
    sources = np.full(new.n_nodes, -1)
    for node, same in reversed(same_clades(old, new).items()):
        if old.sizes[node] == new.sizes[same]:
            sources[same] = node
    of_support = set(old.node_labels.values()) - set(worded_labels(old).values())
    return new.replace(
        name=old.name,
        rooted=True,
        recipe=old.recipe,
        node_labels={
            node: text
            for node, text in new.node_labels.items()
            if sources[node] >= 0 or text not in of_support
        },
        support=None if old.support is None else take(old.support, sources),
        data={name: take(column, sources) for name, column in old.columns.items() if name not in BUILT_IN},
        branch_columns=old.branch_columns.difference(BUILT_IN),
    )


def _chosen_below(tree: Dendrogram, leaves: Iterable[str]) -> Ints:
    return tree.sum_leaves(np.bincount([tree.leaf_ids[leaf] for leaf in leaves], minlength=tree.n_leaves))


def set_level(tree: Dendrogram, node: int, level: float) -> Dendrogram:
    """Put a group at another level, between its members and the group above."""
    _check_group(tree, node)
    draft = _Draft(tree)
    level = check_number(level, "level")
    draft.levels[node] = _level_between(tree, tree.children(node), int(tree.parents[node]), level)
    return draft.tree()


def rename(tree: Dendrogram, node: int, name: str) -> Dendrogram:
    """Name a group. An empty name removes the one it has."""
    _check_group(tree, node)
    names = {other: text for other, text in tree.node_labels.items() if other != node}
    if name := _free_name(tree.replace(node_labels=names), name):
        names[node] = name
    return tree.replace(node_labels=names)


def _check_group(tree: Dendrogram, node: int) -> None:
    if node < tree.n_leaves:
        raise InputError(f"{title(tree, node)} is a single leaf. Choose a group.")


def _free_name(tree: Dendrogram, name: str | None) -> str:
    name = "" if name is None else str(name).strip()
    if name and (name in tree.leaf_ids or name in tree.node_labels.values()):
        raise InputError(f"A leaf or group is called {name!r} already. Choose another name.")
    return name


def _level_between(tree: Dendrogram, children: Iterable[int], parent: int, level: float | None) -> float:
    highest = max(children, key=lambda child: tree.heights[child])
    low, high = float(tree.heights[highest]), float(tree.heights[parent]) if parent >= 0 else np.inf
    if low >= high:
        raise InputError(
            f"No level lies between {title(tree, highest)} and {title(tree, parent)}, which are both at "
            f"{high:g}. Raise the second first."
        )
    level = (low + high) / 2 if level is None else check_number(level, "level")
    if level <= low:
        raise InputError(
            f"Level {level:g} is too low: it would hold {title(tree, highest)}, at level {low:g}. "
            "Choose a higher level."
        )
    if level >= high:
        raise InputError(
            f"Level {level:g} is too high: it would hang under {title(tree, parent)}, at level {high:g}. "
            "Choose a lower level, or raise that first."
        )
    return level


class _Draft:
    """A tree as lists by node, which may grow and lose nodes before they are numbered again."""

    def __init__(self, tree: Dendrogram) -> None:
        self._old = tree
        self.parents: list[int | None] = tree.parents.tolist()
        self.levels: list[float] = tree.heights.tolist()
        self.places: list[float] = tree.starts.tolist()
        self._names = dict(tree.node_labels)

    def add_group(self, children: list[int], parent: int, level: float, name: str) -> None:
        node = len(self.parents)
        for child in children:
            self.parents[child] = node
        self.parents.append(parent)
        self.levels.append(level)
        self.places.append(self.places[children[0]])
        if name:
            self._names[node] = name

    def dissolve(self, node: int) -> None:
        above = self.parents[node]
        for child, parent in enumerate(self.parents):
            if parent == node:
                self.parents[child] = above
                self.places[child] = self.places[node] + self.places[child] / (self._old.n_leaves + 1) / 4
        self.parents[node] = None

    def tree(self) -> Dendrogram:
        old = self._old
        groups: dict[int | None, list[int]] = {}
        for node in range(old.n_leaves, len(self.parents)):
            groups.setdefault(self.parents[node], []).append(node)
        downwards = list(groups[-1])
        for node in downwards:
            downwards += groups.get(node, [])
        nodes = [*range(old.n_leaves), *reversed(downwards)]
        number: dict[int | None, int] = {node: place for place, node in enumerate(nodes)}
        new = Dendrogram.from_parents(
            old.labels,
            [number.get(self.parents[node], -1) for node in nodes],
            heights=[self.levels[node] for node in nodes],
            node_labels={number[node]: name for node, name in self._names.items() if node in number},
            sibling_keys=[self.places[node] for node in nodes],
        )
        return _with_facts_of(old, new)
