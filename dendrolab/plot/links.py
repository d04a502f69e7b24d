"""The links between two facing trees: as lines, or as one shaded image where there are too many for lines."""

import numpy as np
from matplotlib.colors import to_rgba_array

from ..arrays import Floats, Ints
from .coloring import Coloring
from .geometry import link_curves
from .palette import LINK
from .sheet import Sheet
from .style import stroke_width

_MOST_LINES = 3_000
_COLUMNS, _ROWS = 240, 1_600


def paint_links(
    sheet: Sheet,
    ends: tuple[Floats, Floats],
    box: tuple[float, float, float, float],
    codes: Ints,
    coloring: Coloring,
    *,
    curved: bool,
    width: float | None,
) -> None:
    """Each link runs level from its first point to the `box` (left, right, bottom, top), across, and on."""
    (firsts, lasts), (left, right, bottom, top) = ends, box
    if len(codes) > _MOST_LINES:
        rows = [(points[:, 1] - bottom) / (top - bottom) * _ROWS for points in ends]
        colors = to_rgba_array([*coloring.colors, LINK])[codes, :3]
        sheet.image(link_image(rows[0], rows[1], colors, curved), box, "links", origin="lower")
        return
    order = np.argsort(codes >= 0, kind="stable")  # coloured links lie above the others
    curves = link_curves(firsts[order, 1], lasts[order, 1], curved=curved, points=41)
    curves[..., 0] = left + curves[..., 0] * (right - left)
    pitch = (top - bottom) / max(len(order), 1)
    sheet.lines(
        np.concatenate((firsts[order, None], curves, lasts[order, None]), axis=1),
        coloring.lookup(codes[order], LINK),
        stroke_width(width, pitch),
        "links",
        alpha=float(np.interp(pitch, [0.2, 4], [0.55, 0.85])),
        capstyle="round",
    )


def link_image(starts: Floats, ends: Floats, colors: Floats, curved: bool) -> Floats:
    """RGBA rows from the bottom up. Every link adds its ink, so a pixel is darker where more pass."""
    across, eased = link_curves(np.zeros(1), np.ones(1), curved=curved, points=257)[0].T
    progress = np.interp(np.linspace(0, 1, _COLUMNS + 1), across, eased)
    channels = np.vstack((colors.T, np.ones(len(starts))))
    steps = np.empty((_COLUMNS, 4, _ROWS + 1))
    for column in range(_COLUMNS):
        rows = (starts + (ends - starts) * progress[column : column + 2, None]).clip(0, _ROWS - 1)
        low, high = rows.min(axis=0).astype(np.int64), rows.max(axis=0).astype(np.int64) + 1
        # A steep link spreads over many rows; the root keeps a lone one from fading away.
        for channel, ink in enumerate(channels / np.sqrt(high - low)):
            steps[column, channel] = np.bincount(low, ink, _ROWS + 1) - np.bincount(high, ink, _ROWS + 1)
    image = steps.cumsum(axis=2)[..., :-1].transpose(2, 0, 1)
    ink = np.where(image[..., 3] > 1e-6, image[..., 3], 0)
    image[..., :3] /= np.maximum(ink, 1e-6)[..., None]
    image[..., 3] = 0.95 * np.sqrt(ink / np.quantile(ink[ink > 0], 0.98)).clip(0, 1)
    return image.clip(0, 1)
