"""The links between two facing trees: as lines, or as one shaded image where there are too many for lines."""

import numpy as np
from matplotlib.colors import to_rgba_array

from ...arrays import Floats
from ..content.geometry import link_curves
from ..content.palette import BRANCH, LINK
from ..content.scene import Bundles, Scene
from ..style import stroke_width, weighted
from .drawing_in_points import Sheet

_MOST_LINES = 3_000
_COLUMNS, _ROWS = 240, 1_600


def paint_links(
    sheet: Sheet,
    scene: Scene,
    bundles: Bundles,
    ends: tuple[Floats, Floats],
    box: tuple[float, float, float, float],
    pitch: float,
) -> None:
    """Each bundle runs level from its first point to the `box` (left, right, bottom, top), across, and on.

    `pitch` is the distance between rows. What leaves the box above or below is cut off.
    """
    (firsts, lasts), (left, right, bottom, top) = ends, box
    heights = np.stack((firsts[:, 1], lasts[:, 1]))
    seen = np.flatnonzero((heights.max(axis=0) >= bottom) & (heights.min(axis=0) <= top))
    colors = to_rgba_array([*scene.colors, LINK])[bundles.codes]
    if len(seen) > _MOST_LINES and bundles.weights is None:
        rows = (heights[:, seen] - bottom) / (top - bottom) * _ROWS
        image = link_image(rows[0], rows[1], colors[seen, :3], scene.curved)
        sheet.image(image, box, "links", origin="lower")
        sheet.notes.append("Links are shaded by their density.")
        return
    if not len(seen):
        return
    # Coloured links lie above the others, and thin ones above thick.
    order = seen[np.lexsort((-bundles.counts[seen], bundles.codes[seen] >= 0))]
    curves = link_curves(firsts[order, 1], lasts[order, 1], curved=scene.curved, points=41)
    curves[..., 0] = left + curves[..., 0] * (right - left)
    crowding = (top - bottom) / len(order)
    width = stroke_width(scene.style.link_width, crowding)
    if bundles.weights is None:
        widths = np.minimum(width * np.sqrt(bundles.counts[order]), max(0.8 * pitch, width))
        opacity = np.full(len(order), np.interp(crowding, [0.2, 4], [0.55, 0.85]))
    else:  # width can mean only one thing
        widths, opacity = weighted(width, bundles.weights[order])
        colors[bundles.codes < 0] = to_rgba_array(BRANCH)
    lines = np.concatenate((firsts[order, None], curves, lasts[order, None]), axis=1)
    if heights.min() < bottom or heights.max() > top:
        lines = np.array([_between(line, bottom, top) for line in lines])
    inks = np.column_stack((colors[order, :3], opacity))
    sheet.lines(lines, inks, widths, "links", capstyle="round" if bundles.counts.max() == 1 else "butt")


def paint_flows(sheet: Sheet, scene: Scene, gap: int, box: tuple[float, float, float, float]) -> None:
    """Bands as wide as their links are many. At each cluster they lie in the order of their other ends."""
    bundles, (left, right, bottom, top) = scene.bundles(gap), box
    sides = list(zip(scene.trees[gap : gap + 2], bundles[:2], strict=True))
    edges = []
    for (own, tips), (other, other_tips) in (sides, sides[::-1]):
        order = np.lexsort((bundles.codes, other.positions[other_tips], tips))
        ends = np.cumsum(bundles.counts[order])[np.argsort(order)]
        loads = np.bincount(tips, bundles.counts)
        links = np.stack((ends - bundles.counts, ends)) - (np.cumsum(loads) - loads / 2)[tips]
        along = own.along[tips] + links * scene.flow_unit * len(own.tips) / np.ptp(own.rows)
        edges.append(top - along * (top - bottom))
    upper, lower = (link_curves(*ends, curved=scene.curved, points=41) for ends in zip(*edges, strict=True))
    bands = np.concatenate((upper, lower[:, ::-1]), axis=1) * (right - left, 1) + (left, 0)
    bands[..., 1] = bands[..., 1].clip(bottom, top)
    colors = to_rgba_array([*scene.colors, LINK], 0.6)[bundles.codes]
    order = np.lexsort((-bundles.counts, bundles.codes >= 0))
    # The outline keeps a single link among thousands in sight.
    sheet.shapes(bands[order], colors[order], "links", edgecolors=colors[order], linewidths=0.25)


def _between(line: Floats, bottom: float, top: float) -> Floats:
    """The part of a rising or falling line that lies between two levels."""
    xs, ys = (line if line[0, 1] <= line[-1, 1] else line[::-1]).T
    levels = ys.clip(bottom, top)
    return np.column_stack((np.where(levels == ys, xs, np.interp(levels, ys, xs)), levels))


def link_image(starts: Floats, ends: Floats, colors: Floats, curved: bool) -> Floats:
    """RGBA rows from the bottom up. Every link adds its ink, so a pixel is darker where more pass."""
    across, eased = link_curves(np.zeros(1), np.ones(1), curved=curved, points=257)[0].T
    progress = np.interp(np.linspace(0, 1, _COLUMNS + 1), across, eased)
    channels = np.vstack((colors.T, np.ones(len(starts))))
    steps = np.empty((_COLUMNS, 4, _ROWS + 1))
    for column in range(_COLUMNS):
        rows = starts + (ends - starts) * progress[column : column + 2, None]
        is_inside = (rows.max(axis=0) >= 0) & (rows.min(axis=0) <= _ROWS)
        rows = rows.clip(0, _ROWS - 1)
        low, high = rows.min(axis=0).astype(np.int64), rows.max(axis=0).astype(np.int64) + 1
        # A steep link spreads over many rows; the root keeps a lone one from fading away.
        for channel, ink in enumerate(is_inside * channels / np.sqrt(high - low)):
            steps[column, channel] = np.bincount(low, ink, _ROWS + 1) - np.bincount(high, ink, _ROWS + 1)
    image = steps.cumsum(axis=2)[..., :-1].transpose(2, 0, 1)
    ink = np.where(image[..., 3] > 1e-6, image[..., 3], 0)
    image[..., :3] /= np.maximum(ink, 1e-6)[..., None]
    image[..., 3] = 0.95 * np.sqrt(ink / np.quantile(ink[ink > 0], 0.98)).clip(0, 1)
    return image.clip(0, 1)
