"""Drawing only the top of a large tree, with a wedge for each clade below."""

from dataclasses import replace

import numpy as np

from ..arrays import Ints, offsets_of
from ..tree import Dendrogram, folds
from .branches import TreeDrawing
from .coloring import Coloring
from .geometry import TreeGeometry, node_positions


def _open_nodes(tree: Dendrogram, most_tips: int) -> Ints:
    """The last merges: as many as can be undone within `most_tips` tips. They keep their order by number."""
    last_first = tree.merge_order[::-1]
    tips = 1 + np.cumsum(tree.child_counts[last_first - tree.n_leaves] - 1)
    return np.sort(last_first[: np.searchsorted(tips, most_tips, side="right")])


def collapsed(drawing: TreeDrawing, most_tips: int) -> TreeDrawing:
    """The same drawing with at most this many tips. A wedge is named by its first leaf and its size."""
    tree, heights = drawing.tree, drawing.geometry.heights
    if tree.n_leaves <= most_tips:
        return drawing
    opened = _open_nodes(tree, most_tips)
    children = tree.child_ids[np.isin(tree.slot_parents, opened)]
    tips = np.setdiff1d(children, opened) if len(opened) else np.array([tree.root])
    old = np.concatenate((tips, opened))
    new = np.full(tree.n_nodes, -1)
    new[old] = np.arange(len(old))
    top = Dendrogram(tips, offsets_of(tree.child_counts[opened - tree.n_leaves]), new[children], heights[old])
    lowest = -folds.subtree_maxima(tree.parents, -heights)

    def name(node: int) -> str:
        first = drawing.texts[tree.starts[node]] if drawing.texts else ""
        if tree.sizes[node] == 1:
            return first
        own = tree.node_labels.get(node)
        return f"{own} ({tree.sizes[node]:,})" if own else f"{first} and {tree.sizes[node] - 1:,} more"

    def kept(coloring: Coloring) -> Coloring:
        return replace(coloring, codes=[coloring.codes[0][old]])

    return replace(
        drawing,
        geometry=TreeGeometry(top, node_positions(top), heights[old], drawing.geometry.is_ranked),
        texts=drawing.texts and [name(node) for node in tips[top.order].tolist()],
        coloring=kept(drawing.coloring),
        strips=[(title, kept(coloring)) for title, coloring in drawing.strips],
        support={int(new[node]): text for node, text in drawing.support.items() if new[node] >= 0},
        tips={leaf: float(lowest[node]) for leaf, node in enumerate(tips) if node >= tree.n_leaves},
    )
