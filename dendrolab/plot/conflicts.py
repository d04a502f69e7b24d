"""Findings of `dendrolab.conflict` in a picture: colours for what moved, and weights for evidence."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError, check_number, counted, listed
from ..tanglegram import Tanglegram
from .coloring import Coloring, Palette, color_parts
from .palette import LINK
from .scene import Mark
from .shared_clades import is_unrooted

_LEVEL = 0.05
_STRONG, _WEAK, _NO_EVIDENCE = 1.0, 0.45, 0.0


class Explained(NamedTuple):
    """A colouring, with its lines for the legend and its notes."""

    coloring: Coloring
    marks: tuple[Mark, ...] = ()
    notes: tuple[str, ...] = ()


def is_agreement(color: object) -> bool:
    """Whether `color` is a result of `agreement_forest` or `agreement_subtree`."""
    return not hasattr(color, "items") and (hasattr(color, "moved") or hasattr(color, "removed"))


def color_agreement(pair: Tanglegram, found: Any, palette: Palette) -> Explained:
    """A colour for each part that moved, or one for the leaves left out. The legend counts the grey."""
    is_forest = hasattr(found, "moved")
    parts = list(found.moved) if is_forest else [found.removed] if found.removed else []
    if unknown := [label for part in parts for label in part if label not in pair.left.leaf_ids]:
        raise InputError(
            f"color names {listed(unknown)}, which the left tree lacks. Find the agreement of this pair."
        )
    coloring = color_parts(pair, parts, palette)
    kept = len(found.parts[0] if is_forest else found.kept)
    greys = (
        [f"{counted(kept, 'leaf', 'leaves')} {'not moved' if is_forest else 'in agreement'}"] if kept else []
    )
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
