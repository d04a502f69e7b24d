"""The single rotation that helps most."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..tanglegram import SIDES, Tanglegram
from .problem import Problem
from .runs import LinkRuns, later_slots


class Rotation(NamedTuple):
    """A node to rotate, and the `gain`: the crossings it removes, or the fall in entanglement.

    Examples
    --------
    >>> pair = dl.Tanglegram(*dl.datasets.lithofacies().values())
    >>> side, node, gain = dl.best_rotation(pair)
    >>> pair.crossings - pair.rotate(side, node).crossings == gain
    True
    """

    side: str
    node: int
    gain: float


def best_rotation(
    layout: Tanglegram, *, objective: str = "crossings", fixed: str | None = None
) -> Rotation | None:
    """The unpinned node whose rotation lowers the objective most, or None if no single rotation helps.

    None does not mean that the layout is the best: two rotations together may still help.

    Parameters
    ----------
    layout : Tanglegram
    objective : {"crossings", "entanglement"}
    fixed : {"left", "right"}, optional
        A tree that must stay as it is.

    Returns
    -------
    Rotation or None

    Examples
    --------
    >>> pair = dl.Tanglegram(*map(dl.Dendrogram.from_newick, ["((a,b),c);", "((b,a),c);"]))
    >>> dl.best_rotation(pair, fixed="left")
    Rotation(side='right', node=3, gain=1)
    """
    if not isinstance(layout, Tanglegram):
        raise InputError(f"layout must be a Tanglegram, not a {type(layout).__name__}.")
    problem = Problem.of_pair(layout, objective, fixed)
    runs = [LinkRuns(tree, ids) for tree, ids in zip(problem.trees, layout.link_ids, strict=True)]
    lowest, best = 0, None
    for side, own, other, pinned in zip(SIDES, runs, runs[::-1], problem.pinned, strict=True):
        slots = later_slots(own.tree)
        measure = own.crossing_changes if objective == "crossings" else own.squared_shift_changes
        changes = np.zeros(own.tree.n_nodes, dtype=np.int64)
        spans = own.with_earlier_siblings(slots)
        np.add.at(changes, own.tree.slot_parents[slots], measure(spans, other.ranks))
        changes[pinned] = 0
        if changes.min() < lowest:
            lowest, best = changes.min(), (side, int(changes.argmin()))
    if best is None:
        return None
    return Rotation(*best, getattr(layout, objective) - getattr(layout.rotate(*best), objective))
