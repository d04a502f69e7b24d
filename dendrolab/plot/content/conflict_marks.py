"""Agreement between facing trees: colours for what they share or what moved, and weights for evidence."""

from collections.abc import Mapping, Sequence
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError, check_choice, check_number, counted, listed
from ...tanglegram import Tanglegram
from ...tree import Dendrogram
from .color_values import Palette, group_colors
from .geometry import uniform_codes
from .kept_colors import Group
from .leaf_colors import Coloring, cluster_colors, color_clusters, link_codes, uncolored, warn_of_idle_palette
from .palette import LINK, PALETTE
from .scene import Mark
from .shared_clades import is_unrooted

_LEVEL = 0.05
_STRONG, _WEAK, _NO_EVIDENCE = 1.0, 0.45, 0.0


class Explained(NamedTuple):
    """A colouring, with its lines for the legend and its notes."""

    coloring: Coloring
    marks: tuple[Mark, ...] = ()
    notes: tuple[str, ...] = ()


def facing_colors(
    pairs: Sequence[Tanglegram], cuts: Sequence[Ints], shared: Sequence[Ints], color: Any, palette: Palette
) -> Explained:
    """The colours that the option `color` asks for, given any cuts and the `shared_subtrees`."""
    trees = [pairs[0].left, *(pair.right for pair in pairs)]
    if color is None:
        warn_of_idle_palette(palette)
        return Explained(uncolored(trees))
    is_agreement = not hasattr(color, "items") and (hasattr(color, "moved") or hasattr(color, "removed"))
    if isinstance(color, str):
        argument = "color, unless it is None or a dict or Series keyed by label,"
        check_choice(color, ["shared", "forest"], argument)
    elif not is_agreement:
        from .metadata_colors import color_leaves

        return Explained(color_leaves(trees, color, palette))
    if color == "shared" and cuts:
        coloring = color_clusters(trees, pairs, cuts, palette)
        marks = [Mark("matching clusters", colors=coloring.colors[:3])]
        if any((link_codes(coloring, gap, pair) < 0).any() for gap, pair in enumerate(pairs)):
            marks.append(Mark("changes cluster", colors=[LINK]))
        return Explained(coloring, tuple(marks))
    if color == "shared":
        return _of_shared(trees[0], shared, palette)
    if len(pairs) > 1:
        raise InputError("An agreement forest is of two trees. Draw one of row.pairs with plot.tanglegram.")
    if color == "forest":
        from ...conflict import agreement_forest

        color = agreement_forest(pairs[0])
    return _of_agreement(pairs[0], color, palette)


def _of_shared(tree: Dendrogram, groups: Sequence[Ints], palette: Palette) -> Explained:
    """Colour the subtrees that `shared_subtrees` found, given the first tree. Smaller ones repeat colours."""
    labels, codes = np.array(tree.labels, dtype=object), groups[0][: tree.n_leaves]
    count = groups[0].max() + 1
    largest = [labels[codes == code] for code in range(min(count, len(PALETTE)))]
    colors = _part_colors(largest, count, palette)
    text = f"same subtree in {'both' if len(groups) == 2 else 'all'} trees"
    return Explained(Coloring(groups, colors), (Mark(text, colors=colors[:3]),) if colors else ())


def _part_colors(parts: Sequence[Any], count: int, palette: Palette) -> list[str]:
    """Colours for `count` sets of labels, which begin with these. There may be hundreds, so they repeat."""
    if palette is None:
        colors = cluster_colors([[Group(None, frozenset(part))] for part in parts])
    else:
        period = len(palette) if isinstance(palette, list | tuple) and palette else len(PALETTE)
        colors = group_colors([str(number + 1) for number in range(period)], palette)
    return list(islice(cycle(colors), count))


def _of_agreement(pair: Tanglegram, found: Any, palette: Palette) -> Explained:
    """A colour for each part that moved, or one for the leaves left out. The legend counts the grey."""
    is_forest = hasattr(found, "moved")
    parts = list(found.moved) if is_forest else [found.removed] if found.removed else []
    if unknown := [label for part in parts for label in part if label not in pair.left.leaf_ids]:
        raise InputError(f"color names {listed(unknown)}, which the left tree lacks. Find it for this pair.")
    left, right = np.full(pair.left.n_leaves, -1), np.full(pair.right.n_leaves, -1)
    for code, part in enumerate(parts):
        left[[pair.left.leaf_ids[label] for label in part]] = code
    right[pair.link_ids[1]] = left[pair.link_ids[0]]
    codes = [uniform_codes(pair.left, left), uniform_codes(pair.right, right)]
    coloring = Coloring(codes, _part_colors(parts, len(parts), palette))
    kept = len(found.parts[0] if is_forest else found.kept)
    fate = "not moved" if is_forest else "in agreement"
    greys = [f"{counted(kept, 'leaf', 'leaves')} {fate}"] if kept else []
    if unlinked := pair.left.n_leaves + pair.right.n_leaves - 2 * (kept + sum(map(len, parts))):
        greys.append(f"{unlinked:,} not compared")
    marks = [Mark(", and ".join(greys), colors=[LINK])] if greys else []
    if not parts:
        return Explained(coloring, tuple(marks))
    leaves = counted(sum(map(len, parts)), "leaf", "leaves")
    text = f"{leaves} in {counted(len(parts), 'moved part')}" if is_forest else f"{leaves} left out"
    marks.append(Mark(text, colors=coloring.colors[:3]))
    note = "No larger set of leaves agrees, but others as large may."
    if is_forest and found.is_optimal:
        note = "No fewer moves suffice, but other parts might be moved instead."
    elif is_forest:
        note = f"These moves suffice, but are not proved to be the fewest (at least {found.lower_bound:,})."
    doubt = ("The colours rest on roots that may be arbitrary.",) if is_unrooted(pair) else ()
    return Explained(coloring, tuple(marks), (note, *doubt))


def link_weights(pair: Tanglegram, evidence: Any) -> tuple[Floats, list[Mark]]:
    """Each link's weight from 0 to 1, from a result of `congruence` or from a number for each link."""
    if hasattr(evidence, "items"):
        given = {key: check_number(value, "Each value of evidence", 0) for key, value in evidence.items()}
        amounts = _by_link(pair, given)
        most = amounts.max() or 1.0
        ends = sorted({amounts.max(), amounts.min()}, reverse=True)
        return amounts / most, [Mark(f"evidence {end:.3g}", "line", weight=end / most) for end in ends]
    table: Any = getattr(evidence, "links", None)
    if not hasattr(table, "p_adjusted"):
        raise InputError(
            "evidence must be a result of congruence, or a dict from (left label, right label) to a number, "
            f"not a {type(evidence).__name__}."
        )
    grades = np.select([table["p_adjusted"] <= _LEVEL, table["p_value"] <= _LEVEL], [_STRONG, _WEAK])
    weights = _by_link(pair, dict(zip(zip(table["left"], table["right"], strict=True), grades, strict=True)))
    texts = {
        _STRONG: f"adjusted p ≤ {_LEVEL}",
        _WEAK: f"p ≤ {_LEVEL} before adjustment only",
        _NO_EVIDENCE: f"p > {_LEVEL}",
    }
    return weights, [Mark(text, "line", weight=grade) for grade, text in texts.items() if grade in weights]


def _by_link(pair: Tanglegram, given: Mapping[Any, float]) -> Floats:
    values = {tuple(map(str, key)): value for key, value in given.items() if isinstance(key, tuple)}
    if lacking := [link for link in pair.links if link not in values]:
        raise InputError(f"evidence has nothing for the links {listed(lacking, 3)}. Give it for this pair.")
    return np.array([values[link] for link in pair.links], dtype=np.float64)
