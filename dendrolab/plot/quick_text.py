"""Text that is quick to draw by the hundred. matplotlib loads and shapes every letter of every text anew."""

import re
from functools import cache
from typing import Any

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from ..arrays import Floats

_UNJOINED = re.compile(
    "[ -~\xa1-\xac\xae-\u02ff…]+"
)  # letters whose shape does not depend on their neighbours
_EM = 100  # the size at which matplotlib gives outlines
_BASELINE = 0.26  # below the middle of a line, in ems
_SHARE_BEFORE_ANCHOR = {"left": 0, "center": 0.5, "right": 1}


class _Outlines(dict[str, tuple[Floats, np.ndarray, float]]):
    """Each letter's vertices, path codes and advance, made when it is first asked for."""

    def __init__(self, font: FontProperties) -> None:
        self._font = font.copy()
        self._font.set_size(_EM)

    def __missing__(self, letter: str) -> tuple[Floats, np.ndarray, float]:
        vertices, codes = text_to_path.get_text_path(self._font, letter)
        wide, narrow = (
            text_to_path.get_text_width_height_descent(text, self._font, False)[0]
            for text in (f"|{letter}|", "||")
        )
        self[letter] = np.reshape(vertices, (-1, 2)), np.array(codes, dtype=Path.code_type), wide - narrow
        return self[letter]

    def width(self, text: str) -> float:
        """How far a text advances."""
        return sum(self[letter][-1] for letter in text)

    def path(self, text: str) -> Path:
        """A text's outline."""
        vertices, codes, advances = zip(*map(self.__getitem__, text), strict=True)
        ends, joined = np.cumsum(advances), np.concatenate(vertices)
        joined[:, 0] += np.repeat(ends - advances, list(map(len, codes)))
        return Path(joined, np.concatenate(codes))


@cache
def _outlines(font: FontProperties, _file: str) -> _Outlines:
    return _Outlines(font)


class QuickText(Text):
    """One plain line. If it `is_one_of_many`, it is set from letters that are kept, without kerning.

    Any edit that this shortcut cannot honour sends it back to matplotlib's own drawing.
    """

    is_one_of_many = False

    def _is_plain(self) -> bool:
        extras = (
            self.get_bbox_patch(),
            self.get_path_effects(),
            self.get_clip_on(),
            self.get_url(),
            self.get_gid(),
        )
        is_markup = self.get_usetex() or self.get_parse_math() or self.get_wrap()
        is_centred = self.get_verticalalignment() == "center" and self.get_rotation_mode() == "anchor"
        return is_centred and not (any(extras) or is_markup) and bool(_UNJOINED.fullmatch(self.get_text()))

    def draw(self, renderer: RendererBase) -> None:
        """As `matplotlib.text.Text.draw`."""
        if not (self.is_one_of_many and self.get_visible() and self._is_plain()):
            return super().draw(renderer)
        text, font, angle = self.get_text(), self.get_fontproperties(), self.get_rotation()
        em: Any = renderer.points_to_pixels(font.get_size())
        before = _SHARE_BEFORE_ANCHOR[self.get_horizontalalignment()]
        anchored = (
            Affine2D().rotate_deg(angle).translate(*self.get_transform().transform(self.get_position()))
        )
        pen = renderer.new_gc()
        pen.set_foreground(self.get_color())
        if (alpha := self.get_alpha()) is not None:
            pen.set_alpha(alpha)
        outlines = _outlines(font.copy(), findfont(font))
        start = -before * outlines.width(text), -_BASELINE * _EM
        placed = Affine2D().translate(*start).scale(em / _EM) + anchored
        if isinstance(renderer, RendererAgg):
            pen.set_linewidth(0)
            pen.set_snap(False)
            renderer.draw_path(pen, outlines.path(text), placed, pen.get_rgb())
        else:
            x, y = placed.transform((0, 0))
            y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
            renderer.draw_text(pen, x, y, text, font, angle, mtext=self)
        pen.restore()
        self.stale = False
