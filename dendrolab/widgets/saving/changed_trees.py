"""Two versions of the same trees: what differs, and how an order is carried from one to the other."""

import hashlib
from collections.abc import Iterable

import numpy as np

from ...arrays import inverse
from ...errors import counted, listed
from ...tanglegram import SIDES, Tanglegram
from ...tanglegram.pair import SideNode
from ...tree import Dendrogram, folds
from ...tree.clade_keys import clade_keys, marks_of_links

# The same clustering on another machine may differ in its last digits.
_DIGITS = 9
_FINDINGS = ("method", "objective", "fixed", "lower_bound", "is_optimal", "seconds", "depth", "reroot")


def is_rotated(first: Dendrogram, second: Dendrogram) -> bool:
    """Whether two trees have the same nodes under the same numbers, whatever their child orders."""
    return (
        first.labels == second.labels
        and np.array_equal(first.parents, second.parents)
        and np.array_equal(first.heights, second.heights)
    )


def is_rotation(first: Tanglegram, second: Tanglegram) -> bool:
    """Whether two layouts have the same trees, node numbers and links, whatever their child orders."""
    same_links = all(map(np.array_equal, first.link_ids, second.link_ids))
    return same_links and all(is_rotated(first.tree(side), second.tree(side)) for side in SIDES)


def fingerprint(trees: Iterable[Dendrogram], links: Iterable[tuple[str, str]] = ()) -> str:
    """A digest of trees and links that neither rotation nor the numbering of nodes changes."""
    parts: list[object] = [sorted(links)]
    for tree in trees:
        ranks = np.full(tree.n_nodes, tree.n_leaves)
        ranks[: tree.n_leaves] = inverse(np.array(sorted(range(tree.n_leaves), key=tree.labels.__getitem__)))
        # With its depth, the first label and the size of a clade tell where it hangs.
        firsts = -folds.subtree_maxima(tree.parents, -ranks)
        shape = (column.tolist() for column in (firsts, tree.sizes, tree.depths))
        values = (_rounded(tree, field) for field in ("heights", "support"))
        parts += [sorted(tree.labels), sorted(zip(*shape, *values, strict=True))]
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _rounded(tree: Dendrogram, field: str) -> list[str]:
    values = getattr(tree, field)
    return ["nan"] * tree.n_nodes if values is None else [f"{value:.{_DIGITS}g}" for value in values.tolist()]


def same_clades(old: Dendrogram, new: Dendrogram) -> dict[int, int]:
    """For each node of `old`, the node of `new` that holds the same of the leaves that both trees have."""
    shared = [label for label in old.labels if label in new.leaf_ids]
    old_keys, new_keys = (
        clade_keys(tree, marks=marks_of_links(tree, np.array([tree.leaf_ids[each] for each in shared], int)))
        for tree in (old, new)
    )
    # The key of no leaves is empty. Of several nodes with one key, the lowest is meant.
    nodes = {key: node for node, key in reversed(list(enumerate(new_keys.tolist()))) if key}
    return {node: nodes[key] for node, key in enumerate(old_keys.tolist()) if key in nodes}


def leaf_differences(saved: Dendrogram, present: Dendrogram, title: str) -> list[str]:
    """The leaves that a saved tree has gained and lost since, in phrases."""
    found = []
    for verb, own, other in (("gained", present, saved), ("lost", saved, present)):
        if labels := [label for label in own.labels if label not in other.leaf_ids]:
            found.append(f"{title} has {verb} {counted(len(labels), 'leaf', 'leaves')} ({listed(labels, 3)})")
    return found


def tree_differences(saved: Dendrogram, present: Dendrogram, title: str) -> list[str]:
    """What has become of a saved tree, in phrases. Rotation is no difference."""
    if fingerprint([saved]) == fingerprint([present]):
        return []
    found = leaf_differences(saved, present, title)
    shared = [label for label in saved.labels if label in present.leaf_ids]
    if not shared:
        return found
    old, new = saved.prune(shared), present.prune(shared)
    matches = same_clades(old, new)
    lost = sum(node not in matches for node in old.interior)
    gained = len(set(new.interior) - set(matches.values()))
    if lost or gained:
        found.append(f"{title} has lost {counted(lost, 'clade')} and gained {gained:,}")
    return found or [f"{title} has other heights or support values"]


def differences(saved: Tanglegram, present: Tanglegram) -> list[str]:
    """What has become of a saved pair of trees and their links, in phrases."""
    found = [
        phrase
        for side in SIDES
        for phrase in tree_differences(saved.tree(side), present.tree(side), f"the {side} tree")
    ]
    changed = [
        (left, right)
        for left, right in sorted(set(saved.links) ^ set(present.links))
        if all(left in pair.left.leaf_ids and right in pair.right.leaf_ids for pair in (saved, present))
    ]
    if changed:
        found.append(f"{counted(len(changed), 'link')} came or went ({listed(changed, 2)})")
    return found


def in_order_of(old: Dendrogram, new: Dendrogram) -> Dendrogram:
    """`new`, with children sorted by where their leaves stood in `old`. Those with none go last."""
    ids = np.array([old.leaf_ids.get(label, -1) for label in new.labels])
    places = np.where(ids >= 0, old.positions[ids], -1)
    counts = new.sum_leaves((places >= 0).astype(np.int64))
    means = new.sum_leaves(np.maximum(places, 0)) / np.maximum(counts, 1)
    return new.sort_children(np.where(counts > 0, means, np.inf))


def carried_nodes(nodes: Iterable[SideNode], old: Tanglegram, new: Tanglegram) -> list[SideNode]:
    """The interior nodes of `new` that head the same clades as these nodes of `old`."""
    matches = {side: same_clades(old.tree(side), new.tree(side)) for side in SIDES}
    found = {(side, matches[side].get(node, -1)) for side, node in nodes}
    return sorted((side, node) for side, node in found if node >= new.tree(side).n_leaves)


def carried(saved: Tanglegram, present: Tanglegram) -> Tanglegram:
    """The present trees in the saved order, with the pins whose clades still exist."""
    layout = present._derive(**{side: in_order_of(saved.tree(side), present.tree(side)) for side in SIDES})
    layout = layout.with_pins(carried_nodes(saved.pinned, saved, layout))
    if layout != saved:
        return layout
    # Nothing but names and data can differ, so what was proved of the saved layout holds.
    return layout._derive(**{name: value for name, value in vars(saved).items() if name in _FINDINGS})
