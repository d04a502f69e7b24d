"""Choosing the clades to draw as wedges, where a tree has more leaves than there are rows."""

import heapq
from collections.abc import Collection

import numpy as np

from ..arrays import Bools, Ints
from ..tree import Dendrogram


def shown_ancestors(tree: Dendrogram, counts: Ints) -> Bools:
    """The nodes that join some leaves, given how many of those lie below each node."""
    if counts[-1] == tree.n_leaves:  # with any chain of single children above the rest
        return np.ones(tree.n_nodes, dtype=bool)
    common_ancestor = np.argmax(counts == counts[-1])
    return (counts > 0) & (np.arange(tree.n_nodes) <= common_ancestor)


def below_last_merges(tree: Dendrogram, most_tips: int) -> Ints:
    """The clades that stand when the last merges are undone, as many as `most_tips` allows."""
    last_first = tree.merge_order[::-1]
    tips = 1 + np.cumsum(tree.child_counts[last_first - tree.n_leaves] - 1)
    opened = last_first[: np.searchsorted(tips, most_tips, side="right")]
    tops = np.setdiff1d(tree.child_ids[np.isin(tree.slot_parents, opened)], opened)
    return tops[tops >= tree.n_leaves] if len(opened) else np.array([tree.root])


def largest_clades(
    tree: Dendrogram, counts: Ints, most_tips: int, closed: Collection[int], turns: Ints
) -> list[int]:
    """The clades left folded when the largest are opened in turn, as long as `most_tips` allows.

    `counts` holds the leaves that matter below each node. `closed` nodes stay folded. Those with
    lower `turns` are opened first. The top node is opened in any case, since a lone wedge shows nothing.
    """

    def waiting(node: int) -> tuple[int, int, int]:
        return int(turns[node]), -int(counts[node]), node

    queue, folded, tips = [waiting(int(np.argmax(counts == counts[-1])))], set(closed), 1
    while queue:
        node = heapq.heappop(queue)[-1]
        children = [child for child in tree.children(node) if counts[child]]
        if not children or node in closed:
            continue
        if tips > 1 and tips + len(children) - 1 > most_tips:
            folded.add(node)
            continue
        tips += len(children) - 1
        for child in children:
            heapq.heappush(queue, waiting(child))
    return sorted(folded)
