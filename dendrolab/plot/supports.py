"""Support values, each put beside its node where it covers no other value and the fewest branches."""

import numpy as np
from matplotlib.text import Text

from ..arrays import Floats
from .branches import TreeDrawing
from .frames import Frame
from .geometry import outer_children
from .palette import INK
from .sheet import PAPER, Sheet
from .text import LINE, SMALLEST, text_width, text_widths

_MOST_TRIED = 600


def _meeting(boxes: Floats, low: Floats, high: Floats) -> int:
    """How many of the boxes, each two corners, meet the box from `low` to `high`."""
    return int(((low < boxes[:, 1]) & (high > boxes[:, 0])).all(axis=1).sum())


def _branch_boxes(frame: Frame, drawing: TreeDrawing) -> Floats:
    """The chords of the branches, as boxes."""
    tree, along = drawing.tree, drawing.geometry.along
    out, (firsts, lasts) = drawing.out(frame, drawing.geometry.heights), outer_children(tree)
    bars = np.stack([frame.xy(along[ends], out[tree.n_leaves :]) for ends in (firsts, lasts)], axis=1)
    return np.sort(np.concatenate((bars, frame.spokes(along[:-1], out[:-1], out[tree.parents[:-1]]))), axis=1)


def _numerals_on_tree(sheet: Sheet) -> Floats:
    """The boxes of the scale's numbers that end at their tick, as those inside a circular tree do."""
    boxes = []
    for text in sheet.artists:
        if (
            isinstance(text, Text)
            and text.get_label() == "_tick"
            and text.get_horizontalalignment() == "right"
        ):
            (x, y), size = text.get_position(), float(text.get_fontsize())
            boxes.append([(x - text_width(text.get_text(), size), y - size), (x, y + size)])
    return np.reshape(boxes, (-1, 2, 2))


def _spots(frame: Frame, along: float, out: float, half: Floats) -> list[Floats]:
    """Where a value may go, best first: above or below the node's own branch, then in its fork."""
    angle = np.radians(frame.heading(along))
    outward, sideways = np.array([np.cos(angle), np.sin(angle)]), np.array([-np.sin(angle), np.cos(angle)])
    reach = np.abs(outward) @ half + 1
    lift = (np.abs(sideways) @ half + 0.3) * sideways * (1 if sideways @ (1, 2) > 0 else -1)
    behind = [frame.xy(along, out - reach) + side * lift for side in (1, -1)]
    return behind * bool(out - 2 * reach >= -frame.depth - 2) + [frame.xy(along, out + reach)] * bool(
        out + 2 * reach <= 1
    )


def paint_support(sheet: Sheet, frame: Frame, drawing: TreeDrawing) -> None:
    """Larger clades choose their spots first. A value for which there is no room is left out."""
    if not drawing.support:
        return
    tree, geometry = drawing.tree, drawing.geometry
    size = float(np.clip(frame.length / tree.n_leaves / 2, SMALLEST, max(drawing.font_size - 2, SMALLEST)))
    nodes = sorted(drawing.support, key=lambda node: -tree.sizes[node])[:_MOST_TRIED]
    widths = text_widths([drawing.support[node] for node in nodes], size)
    branches, taken = _branch_boxes(frame, drawing), _numerals_on_tree(sheet)
    for node, width in zip(nodes, widths, strict=True):
        half = np.array([width + 1, size * LINE]) / 2
        free = [
            spot
            for spot in _spots(frame, geometry.along[node], drawing.out(frame, geometry.heights[node]), half)
            if (spot >= half).all()
            and (spot + half <= (sheet.width, sheet.top)).all()
            and not _meeting(taken, spot - half, spot + half)
        ]
        if free:
            best = free[int(np.argmin([_meeting(branches, spot - half, spot + half) for spot in free]))]
            sheet.text(best[0], best[1], drawing.support[node], size, "support", color=INK, bbox=PAPER)
            taken = np.concatenate((taken, [[best - half, best + half]]))
