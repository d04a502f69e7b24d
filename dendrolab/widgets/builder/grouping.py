"""Changing a tree by hand. Each move gives a new tree, or raises an `InputError` that says why not."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from ...arrays import Ints
from ...errors import InputError, check_number, listed
from ...labels import as_labels, suggestions
from ...plot.content.scene import worded_labels
from ...tree import Dendrogram
from ...tree.columns import BUILT_IN, take
from ..saving.changed_trees import same_clades

Members: TypeAlias = str | Iterable[object]

_GONE = -2  # in place of a parent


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
    level = _level_between(tree, children, parent, level)
    return _rehung(tree, children, parent, level, _free_name(tree, name))


def ungroup(tree: Dendrogram, node: int) -> Dendrogram:
    """Hand a group's members to the group above it."""
    _check_group(tree, node)
    if node == tree.root:
        raise InputError("The whole tree cannot be ungrouped: its members would have nowhere to hang.")
    return _rehung(tree, tree.children(node), int(tree.parents[node]), None)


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
    members = [onto, node] if is_pairing else [node]
    level = _level_between(tree, members, holder, None) if is_pairing else None
    return _rehung(tree, members, holder, level, at=tree.starts[onto] + tree.sizes[onto] - 0.5)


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
    added = [label for label in labels if label not in tree.leaf_ids]
    at, count = [tree.n_leaves] * len(added), len(added)
    lowest = tree.heights[[tree.leaf_ids[label] for label in shared]].min()
    grown = Dendrogram.from_parents(
        [*tree.labels, *added],
        np.insert(np.where(tree.parents < 0, -1, tree.parents + count), at, tree.root + count),
        heights=np.insert(tree.heights, at, lowest),
        sibling_keys=np.insert(tree.starts, at, tree.n_leaves + np.arange(count)),
        node_labels={node + count: name for node, name in tree.node_labels.items()},
    )
    return _with_facts_of(tree, grown.prune(labels).renumber(labels))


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
    children, parent = tree.children(node), int(tree.parents[node])
    level = _level_between(tree, children, parent, check_number(level, "level"))
    return _rehung(tree, children, parent, level, tree.node_labels.get(node, ""))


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


def _rehung(
    old: Dendrogram, members: Sequence[int], under: int, level: float | None, name: str = "", at: float = -1
) -> Dendrogram:
    """Hang some nodes under another: in a new group, if that has a `level`.

    The last may go `at` a new place in the order. The group that it leaves goes, unless two members stay.
    """
    added, last, left = old.n_nodes, members[-1], old.parents[members[-1]]
    parents = np.append(old.parents, _GONE if level is None else under)
    parents[list(members)] = under if level is None else added
    if np.count_nonzero(parents == left) < 2:
        parents[parents == left] = parents[left]
        parents[left] = _GONE
    places = np.append(old.starts, float(old.starts[members[0]]))
    places[last] = places[last] if at < 0 else at
    downwards = [-1]
    for node in downwards:
        downwards += (old.n_leaves + np.flatnonzero(parents[old.n_leaves :] == node)).tolist()
    nodes = [*range(old.n_leaves), *reversed(downwards[1:])]
    number = {node: rank for rank, node in enumerate(nodes)}
    names = {**old.node_labels, added: name}
    new = Dendrogram.from_parents(
        old.labels,
        [number.get(parent, -1) for parent in parents[nodes].tolist()],
        heights=np.append(old.heights, level or 0)[nodes],
        node_labels={number[node]: text for node, text in names.items() if text and node in number},
        sibling_keys=places[nodes],
    )
    return _with_facts_of(old, new)
