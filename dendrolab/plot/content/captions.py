"""What a tanglegram's caption says. Entanglement is not similarity, so a rotation-free measure joins it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...errors import counted
from ...tanglegram import Tanglegram, TanglegramRow
from ...tanglegram.pair import proof_note
from ...tree import Dendrogram
from ...tree.alarms import has_true_paths
from .geometry import lacks_heights
from .shared_clades import count_clades, is_unrooted

# Past this, a correlation would take longer than the figure.
_MOST_CORRELATED = 2_000


def _path_lengths(tree: Dendrogram, leaves: Ints, is_patristic: bool) -> Floats:
    """For each two of these leaves, their merge's height or the path between them, less the mean of all.

    `comparison` has the same correlations for any size, but loading it takes longer than a small figure.
    """
    places, n = tree.positions[leaves], len(leaves)
    order = np.argsort(places)
    joins = np.maximum.reduceat(tree.gap_nodes[: places.max()], places[order[:-1]])
    heights = tree.heights / np.abs(tree.heights).max()
    lengths = np.zeros((n, n))
    for row in range(n - 1):
        lengths[order[row], order[row + 1 :]] = heights[np.maximum.accumulate(joins[row:])]
    lengths += lengths.T
    if is_patristic:
        lengths -= (heights[leaves] + heights[leaves, None]) / 2
    pairs = lengths[np.tri(n, k=-1, dtype=bool)]
    return pairs - pairs.mean() if np.ptp(pairs) > 1e-12 else np.zeros_like(pairs)


def _correlation(pair: Tanglegram) -> str:
    """Over the linked leaves; nothing unless links are one-to-one and both trees have heights."""
    sides, count = list(zip((pair.left, pair.right), pair.link_ids, strict=True)), len(pair.link_ids[0])
    if not 3 <= count <= _MOST_CORRELATED:
        return ""
    if any(lacks_heights(tree) or len(np.unique(leaves)) < count for tree, leaves in sides):
        return ""
    is_patristic = not (pair.left.has_level_tips and pair.right.has_level_tips)
    if is_patristic and not (has_true_paths(pair.left) and has_true_paths(pair.right)):
        return ""
    left, right = (_path_lengths(tree, leaves, is_patristic) for tree, leaves in sides)
    if not (spread := np.linalg.norm(left) * np.linalg.norm(right)):
        return ""
    name = "patristic" if is_patristic else "cophenetic"
    return f"{name} correlation {left @ right / spread:.2f}".replace("-", "−")


def likeness(pair: Tanglegram) -> str:
    """How alike the trees are, whatever their rotation: a correlation if there is one, or shared clades."""
    if correlation := _correlation(pair):
        return correlation
    shared, different = count_clades(pair)
    unit = "split" if is_unrooted(pair) else "clade"
    return f"{shared:,} of {counted(different, unit)} in both trees" if different else ""


def _scores(pair: Tanglegram) -> list[str]:
    """The crossings and entanglement, with what is proved about them."""
    parts = {
        "crossings": counted(pair.crossings, "crossing"),
        "entanglement": f"entanglement {pair.entanglement:.3f}",
    }
    if pair.lower_bound is not None and pair.objective:
        parts[pair.objective] += proof_note(getattr(pair, pair.objective), pair.lower_bound, pair.is_optimal)
        terms = []
        if pair.reroot:
            terms.append("both roots free" if pair.reroot == "both" else f"the {pair.reroot} root free")
        if pair.fixed:
            terms.append(f"the {pair.fixed} tree fixed")
        if pair.pinned:
            terms.append(f"{counted(len(pair.pinned), 'node')} pinned")
        if terms:
            parts[pair.objective] += f" with {' and '.join(terms)}"
    return list(parts.values())


@dataclass(frozen=True)
class Caption:
    """The caller's `text`, or True for the scores and the `likenesses` of the pairs, which are kept."""

    text: bool | str = False
    likenesses: Sequence[str] = ()

    def phrases(self, layout: Tanglegram | TanglegramRow | None) -> list[str]:
        """What stands under the whole picture."""
        if self.text is not True or layout is None:
            return [str(self.text)] if self.text else []
        if isinstance(layout, Tanglegram):
            return [phrase for phrase in (*_scores(layout), *self.likenesses) if phrase]
        bound = layout.lower_bound
        proof = "" if bound is None else proof_note(layout.crossings, bound, layout.is_optimal)
        return [f"{counted(layout.crossings, 'crossing')} in all{proof}"]

    def under_gaps(self, layout: Tanglegram | TanglegramRow | None) -> list[list[str]]:
        """What stands under each gap of a row."""
        if self.text is not True or not isinstance(layout, TanglegramRow):
            return []
        both = zip(layout.pairs, self.likenesses, strict=True)
        return [[counted(pair.crossings, "crossing"), alike] for pair, alike in both]
