"""Support values, each put beside its node where it covers no other."""

import numpy as np

from .branches import TreeDrawing
from .frames import Frame
from .palette import BRANCH
from .sheet import PAPER, Sheet
from .text import LINE, SMALLEST, text_widths

_MOST_TRIED = 1_000


def paint_support(sheet: Sheet, frame: Frame, drawing: TreeDrawing) -> None:
    """Print each value on the root's side of its node, or else in its fork. Larger clades choose first.

    A value for which there is no room is left out.
    """
    tree, geometry = drawing.tree, drawing.geometry
    size = float(np.clip(frame.length / tree.n_leaves / 2, SMALLEST, max(drawing.font_size - 2, SMALLEST)))
    nodes = sorted(drawing.support, key=lambda node: -tree.sizes[node])[:_MOST_TRIED]
    widths = text_widths([drawing.support[node] for node in nodes], size)
    alongs, outs = geometry.along[nodes], drawing.out(frame, geometry.heights[nodes])
    taken = np.empty((0, 4))
    for node, width, along, out in zip(nodes, widths, alongs, outs, strict=True):
        half = np.array([width + 1, size * LINE]) / 2
        angle = np.radians(frame.heading(along))
        outward, sideways = (
            np.array([np.cos(angle), np.sin(angle)]),
            np.array([-np.sin(angle), np.cos(angle)]),
        )
        sideways *= 1 if sideways @ (1, 2) > 0 else -1
        reach, lift = np.abs(outward) @ half + 1, np.abs(sideways) @ half
        # On the side away from the parent's bar there is usually more room.
        if (frame.xy(geometry.along[tree.parents[node]], out) - frame.xy(along, out)) @ sideways > 0:
            lift = -lift
        for step, side in ((-reach, lift), (-reach, -lift), (reach, 0)):
            centre = frame.xy(along, out + step) + side * sideways
            low, high = centre - half, centre + half
            is_inside = -frame.depth - 1 <= out + step - reach + 1 and out + step + reach <= 1
            is_free = not ((low < taken[:, 2:]) & (high > taken[:, :2])).all(axis=1).any()
            if is_inside and is_free and (low >= 0).all() and (high <= (sheet.width, sheet.top)).all():
                x, y = centre
                sheet.text(x, y, drawing.support[node], size, "support", color=BRANCH, bbox=PAPER, zorder=1.5)
                taken = np.vstack((taken, np.concatenate((low, high))))
                break
