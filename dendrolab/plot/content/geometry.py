"""Where nodes, branches, links, cuts and wedges go. Pure NumPy, shared by the figures and the widgets.

A *position* runs along the leaves, which stand at 0, 1, 2, ... A *height* runs from leaves to root.
"""

import heapq
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import check_choice, check_integer
from ...jit import compiled_when_large
from ...tree import Dendrogram, folds

HEIGHTS = ("auto", "true", "ranked")


@dataclass(frozen=True)
class TreeGeometry:
    """The drawn `positions` and `heights` of a tree's nodes, and whether those heights are ranks."""

    tree: Dendrogram
    positions: Floats
    heights: Floats
    is_ranked: bool

    @property
    def span(self) -> tuple[float, float]:
        """The heights at the two ends of the drawing. They differ, even if the tree is flat."""
        low, high = float(self.heights.min()), float(self.heights.max())
        return low, high if high > low else low + max(1.0, abs(low))

    @property
    def along(self) -> Floats:
        """Positions as fractions of the drawing: each leaf is in the middle of an equal share."""
        return (self.positions + 0.5) / self.tree.n_leaves

    @property
    def across(self) -> Floats:
        """Heights as fractions of the drawing: 0 at the deepest leaf, 1 at the highest node."""
        low, high = self.span
        return (self.heights - low) / (high - low)


def tree_geometry(tree: Dendrogram, heights: str = "auto") -> TreeGeometry:
    """Lay out a tree with its ``"true"`` heights or ``"ranked"`` ones.

    ``"auto"`` ranks them only where true heights say nothing: lengths are missing, or all are equal.
    """
    check_choice(heights, HEIGHTS, "heights")
    is_ranked = lacks_heights(tree) if heights == "auto" else heights == "ranked"
    drawn = ranked_heights(tree) if is_ranked else tree.heights
    positions = centred_on_children(tree, tree.order, np.ones(tree.n_nodes, dtype=bool))
    return TreeGeometry(tree, positions, drawn, is_ranked)


def lacks_heights(tree: Dendrogram) -> bool:
    """Whether a branch has no length, or the tree is flat."""
    missing = tree.lengths is not None and np.isnan(tree.lengths[:-1]).any()
    return bool(missing or np.ptp(tree.heights) == 0)


def ranked_heights(tree: Dendrogram) -> Floats:
    """Leaves at 0 and merges at 1, 2, ... in order of height. A parent always stands above its children."""
    if lacks_heights(tree):
        return tree.levels.astype(np.float64)
    n = tree.n_leaves
    ranks = np.zeros(tree.n_nodes, dtype=np.int64)
    # Spacing the ranks out leaves room to lift a parent over a child of its own height.
    ranks[n:] = (np.unique(tree.monotone_heights[n:], return_inverse=True)[1] + 1) * tree.n_nodes
    return np.unique(folds.subtree_maxima(tree.parents, ranks, 1), return_inverse=True)[1].astype(np.float64)


@compiled_when_large
def _centre_parents(forks: Ints, firsts: Ints, lasts: Ints, positions: Floats) -> None:
    for row in range(len(forks)):
        positions[forks[row]] = (positions[firsts[row]] + positions[lasts[row]]) / 2


def outer_children(tree: Dendrogram, is_shown: Bools) -> tuple[Ints, Ints, Ints]:
    """The shown nodes that have shown children, and the first and the last such child of each."""
    slots = is_shown[tree.child_ids] & is_shown[tree.slot_parents]
    children, parents = tree.child_ids[slots], tree.slot_parents[slots]
    is_first, is_last = np.diff(parents, prepend=-1) != 0, np.diff(parents, append=-1) != 0
    return parents[is_first], children[is_first], children[is_last]


def centred_on_children(tree: Dendrogram, tips: Ints, is_shown: Bools) -> Floats:
    """Each node's position, with the `tips` at 0, 1, 2, ...; NaN for a node that is not shown."""
    positions = np.full(tree.n_nodes, np.nan)
    positions[tips] = np.arange(len(tips))
    _centre_parents(*outer_children(tree, is_shown), positions)
    return positions


def link_curves(starts: Floats, ends: Floats, *, curved: bool = True, points: int = 33) -> Floats:
    """Each link as (fraction of the gap, position) points.

    A curve is the cubic Bezier with both control points in the middle of the gap. All links share one
    easing, so two curves cross exactly when the straight lines would.
    """
    t = np.linspace(0, 1, points if curved else 2)
    across = 1.5 * t * (1 - t) + t**3
    along = starts[:, None] + (ends - starts)[:, None] * (3 * t**2 - 2 * t**3)
    return np.stack((np.broadcast_to(across, along.shape), along), axis=-1)


def undone_nodes(tree: Dendrogram, tops: Ints) -> Bools:
    """Which nodes lie above a cut, given the top node of each cluster."""
    is_top = np.zeros(tree.n_nodes, dtype=bool)
    is_top[tops] = True
    return folds.nearest_marked(tree.parents, is_top) == tree.n_nodes


def nearest_cut(tree: Dendrogram, k: int) -> int:
    """The number of clusters nearest to `k` that parts no merges of equal height; the larger of two."""
    last_first = tree.merge_order[::-1]
    counts = 1 + np.cumsum(tree.child_counts[last_first - tree.n_leaves] - 1)
    ends_a_level = np.diff(tree.monotone_heights[last_first], append=-np.inf) != 0
    possible = np.append(counts[ends_a_level][::-1], 1)
    return int(possible[np.argmin(np.abs(possible - check_integer(k, "k", 1, tree.n_leaves)))])


def cut_level(geometry: TreeGeometry, tops: Ints, height: float | None) -> float:
    """The drawn height of a cut: `height` itself if it can be, or midway between the merges it parts."""
    tree, (low, high) = geometry.tree, geometry.span
    if height is not None and not geometry.is_ranked:
        return float(height)
    undone = undone_nodes(tree, tops)[tree.n_leaves :]
    merges = (geometry.heights if geometry.is_ranked else tree.monotone_heights)[tree.n_leaves :]
    below = merges[~undone].max(initial=low)
    return float((below + merges[undone].min()) / 2 if undone.any() else high + 0.02 * (high - low))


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


def uniform_codes(tree: Dendrogram, leaf_codes: Ints) -> Ints:
    """For each node, the code that all its leaves have, or -1 if they differ."""
    padding = np.full(len(tree.interior), np.iinfo(np.int64).min)
    highest = folds.subtree_maxima(tree.parents, np.concatenate((leaf_codes, padding)))
    lowest = -folds.subtree_maxima(tree.parents, np.concatenate((-leaf_codes, padding)))
    return np.where(highest == lowest, highest, -1)


def merge_runs(keys: Ints, starts: Floats, ends: Floats) -> tuple[Ints, Floats, Floats]:
    """The union of the intervals of each key: one of the intervals in each run, and the run's two ends.

    A huge tree has far more branches than a page has room for; those on one line become one stroke.
    """
    values = np.concatenate((np.minimum(starts, ends), np.maximum(starts, ends)))
    steps = np.repeat([1, -1], len(keys))
    order = np.lexsort((values, np.tile(keys, 2)))  # stable, so touching intervals open before they close
    closes = np.cumsum(steps[order]) == 0
    opens = np.roll(closes, 1)
    return order[opens], values[order[opens]], values[order[closes]]
