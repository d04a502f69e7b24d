"""Many shaded cells as one bitmap, in which no cell is lost however few the pixels."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.transforms import Affine2D

from ..arrays import Floats, Ints
from .sheet import LoneImage

_SHARP = 5  # pixels to a point in a vector file; some viewers blur an image that has fewer
_MOST_REPEATED = 900  # pixels in a row, past which no cell is repeated for that


class CellImage(LoneImage):
    """The `values`, or RGBA colours, between the edges `xs` and `ys`, from the top down.

    matplotlib would resample an image in floating point, which takes gigabytes, or else skip rows.
    """

    def __init__(self, ax: Axes, values: Floats, xs: Floats, ys: Floats, **shading: Any) -> None:
        super().__init__(ax, extent=(xs[0], xs[-1], ys[-1], ys[0]), origin="upper", **shading)
        self.set_data(values)

    def _pixels(self, height: int, width: int) -> np.ndarray:
        """Cells that share a pixel are averaged, and it is as grey as their share of missing values."""
        values: Any = np.ma.filled(np.ma.asarray(self.get_array(), dtype=float), np.nan)
        firsts = _firsts(len(values), height), _firsts(values.shape[1], width)

        def sums(cells: np.ndarray) -> Floats:
            down = np.add.reduceat(cells, np.unique(firsts[0]), axis=0, dtype=float)
            return np.add.reduceat(down, np.unique(firsts[1]), axis=1)

        is_known = ~np.isnan(values)
        n_known, n_missing = sums(is_known), sums(~is_known)
        colors: Any = sums(np.where(is_known, values, 0)) / np.maximum(n_known, 1)
        if values.ndim == 2:
            colors = self.to_rgba(colors)
            colors += (n_missing / (n_known + n_missing))[..., None] * (self.cmap.get_bad() - colors)
        rows, columns = (np.unique(each, return_inverse=True)[1] for each in firsts)
        # Renderers want the bottom row first, and would copy a large image that was turned afterwards.
        return np.rint(255 * colors).astype(np.uint8).take(columns, axis=1).take(rows[::-1], axis=0)

    def draw(self, renderer: RendererBase) -> None:
        if not self.get_visible():
            return
        (left, bottom), (right, top) = self.get_transform().transform(np.reshape(self.get_extent(), (2, 2)).T)
        box, stretch = np.array([top - bottom, right - left]), []
        if renderer.option_scale_image():
            finest, cells = np.ceil(_SHARP * box / renderer.points_to_pixels(1)), np.array(self.get_size())
            repeats = np.maximum(np.minimum(finest, _MOST_REPEATED) // cells, 1)
            shape, stretch = np.minimum(finest, repeats * cells), [Affine2D().scale(*box[::-1])]
        else:
            left, bottom, right, top = np.rint([left, bottom, right, top]).astype(int)
            shape = np.maximum([top - bottom, right - left], 1)
        context = renderer.new_gc()
        context.set_alpha(1 if (alpha := self.get_alpha()) is None else alpha)
        renderer.draw_image(context, left, bottom, self._pixels(*shape.astype(int)), *stretch)
        context.restore()
        self.stale = False


def _firsts(n_cells: int, n_pixels: int) -> Ints:
    """The first cell in each pixel."""
    return ((np.arange(n_pixels) + 0.5 * (n_pixels > n_cells)) * n_cells // n_pixels).astype(np.int64)
