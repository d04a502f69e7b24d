"""Clades' names and support values, each beside its node where it covers no other and the fewest branches."""

from collections.abc import Sequence

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.text import Text

from ...arrays import Floats
from ...errors import counted
from ..content.palette import INK
from .branches import TreeDrawing
from .drawing_in_points import PAPER, Sheet
from .text_fitting import LINE, one_line, text_width, wrapped
from .tree_placement import Frame

_MOST_TRIED = 600


def _meeting(boxes: Floats, low: Floats, high: Floats) -> int:
    """How many of the boxes, each two corners, meet the box from `low` to `high`."""
    return int(((low < boxes[:, 1]) & (high > boxes[:, 0])).all(axis=1).sum())


def _branch_boxes(frame: Frame, drawing: TreeDrawing) -> Floats:
    """The chords of the branches, as boxes."""
    spokes, bars = drawing.spokes(frame), drawing.bars(frame)
    chords = np.stack([frame.xy(ends, bars.level) for ends in (bars.start, bars.end)], axis=1)
    return np.sort(np.concatenate((chords, frame.spokes(spokes.level, spokes.start, spokes.end))), axis=1)


def _numerals_on_tree(sheet: Sheet) -> Floats:
    """The boxes of the scale's numbers that end at their tick, as those inside a circular tree do."""
    boxes = []
    for text in (artist for artist in sheet.artists if isinstance(artist, Text)):
        if text.get_label() == "_tick" and text.get_horizontalalignment() == "right":
            (x, y), size = text.get_position(), float(text.get_fontsize())
            boxes.append([(x - text_width(text.get_text(), size), y - size), (x, y + size)])
    return np.reshape(boxes, (-1, 2, 2))


def _spots(frame: Frame, along: float, out: float, half: Floats, is_name: bool) -> list[Floats]:
    """Where a text may go, best first: above or below the node's own branch, then in its fork.

    A name that is longer than the way to the root may also reach past its node.
    """
    angle = np.radians(frame.heading(along))
    outward, sideways = np.array([np.cos(angle), np.sin(angle)]), np.array([-np.sin(angle), np.cos(angle)])
    reach = np.abs(outward) @ half + 1
    lift = (np.abs(sideways) @ half + 0.3) * sideways * (1 if sideways @ (1, 2) > 0 else -1)
    spots = []
    if is_name or out - 2 * reach >= -frame.depth - 2:
        on_branch = frame.xy(along, max(out - reach, reach - frame.depth - 2))
        spots += [on_branch + lift, on_branch - lift]
    if out + 2 * reach <= 1:
        spots.append(frame.xy(along, out + reach))
    return spots


def paint_support(sheet: Sheet, frames: Sequence[Frame], drawings: Sequence[TreeDrawing]) -> None:
    """Paint the clades' names and the support values of some trees, and note how many found no room."""
    taken = list(_numerals_on_tree(sheet))
    for noun, is_name in (("clade name", True), ("support value", False)):
        both = zip(frames, drawings, strict=True)
        if lacking := sum(_paint_texts(sheet, frame, drawing, taken, is_name) for frame, drawing in both):
            sheet.notes.append(f"There is no room for {counted(lacking, noun)}.")


def _paint_texts(sheet: Sheet, frame: Frame, drawing: TreeDrawing, taken: list[Floats], is_name: bool) -> int:
    """Larger clades choose their spots first, and add them to those `taken`. Gives the number left out."""
    scene, smallest = drawing.scene, drawing.style.smallest
    texts = {node: one_line(text) for node, text in scene.named.items() if node not in scene.folded}
    texts = texts if is_name else scene.support
    wanted = [node for node in texts if drawing.is_in_view[node]]
    if not wanted:
        return 0
    size = float(np.clip(frame.length / drawing.n_rows / 2, smallest, max(drawing.font_size - 2, smallest)))
    branches, lacking = _branch_boxes(frame, drawing), len(wanted)
    role, weight = ("clade name", "bold") if is_name else ("support", "normal")
    for node in sorted(wanted, key=lambda node: -scene.tree.sizes[node])[:_MOST_TRIED]:
        out, boxes, free = drawing.out(frame, scene.heights[node]), np.reshape(taken, (-1, 2, 2)), []
        word = max(text_width(word, size, bold=is_name) for word in texts[node].split(" "))
        # A name is tried whole, and then broken to fit between its node and the root.
        for room in (frame.depth - 2, frame.depth + out) if is_name else (np.inf,):
            lines = wrapped([texts[node]], size, max(room, min(word, frame.depth)), bold=is_name)
            width = max((text_width(line, size, bold=is_name) for line in lines), default=0)
            half = np.array([width + 1, len(lines) * size * LINE]) / 2
            free += [
                (_meeting(branches, spot - half, spot + half), spot, half, lines)
                for spot in _spots(frame, scene.along[node], out, half, is_name)
                if (spot >= half).all()
                and (spot + half <= (sheet.width, sheet.top)).all()
                and not _meeting(boxes, spot - half, spot + half)
            ]
        if free:
            _, spot, half, lines = min(free, key=lambda each: each[0])
            for number, line in enumerate(lines):
                middle = spot[1] + half[1] - (number + 0.5) * size * LINE
                sheet.text(spot[0], middle, line, size, role, bbox=PAPER, weight=weight)
            taken.append(np.array([spot - half, spot + half]))
            lacking -= 1
            if is_name:  # so that the name is not taken for that of a branch it lies on
                x, y = frame.xy(scene.along[node], out)
                sheet.add(Line2D([x], [y], marker="o", ms=3.5, color=INK, zorder=6), "named node")
    return lacking
